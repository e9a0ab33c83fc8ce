"""A company that joins at zero has a live price as soon as its parent has one."""

import pytest

from tests.projections.intraday.days import DAY, launch, values


def spin_off(desk, rulebook, terms=""):
    launch(desk, rulebook=rulebook)
    desk.ok(f"announce spin_off A --ex-date {DAY} --other N --new 1 --old 2 {terms}")


@pytest.mark.parametrize(("rulebook", "terms"), [("cboe", "--no-tradable"), ("solactive", "")])
def test_it_takes_what_its_parent_opens_down_by(desk, rulebook, terms):
    spin_off(desk, rulebook, terms)
    # N is worth 12 for each share of A, and keeps that price when A rises by 2.
    levels = values(desk, "09:00:15,A,88 09:00:30,A,90")
    assert levels == {"09:00:15": "1000.00", "09:00:30": "1010.00"}


def test_if_it_trades_first_its_price_comes_off_the_parent(desk):
    spin_off(desk, "solactive")
    levels = values(desk, "09:00:15,N,30 09:00:30,A,86")
    assert levels == {"09:00:15": "1000.00", "09:00:30": "1005.00"}  # (86 + 15) × 5 + 500
