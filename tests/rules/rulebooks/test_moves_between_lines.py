"""A company that changes its line, splits up or merges keeps all that it had on the way."""

import pytest

from tests.desk import about
from tests.rules.rulebooks.scenario import BASE, CUM, EX, may

every_rulebook = pytest.mark.parametrize("rulebook", ["stoxx", "euronext", "cboe", "solactive"])


@every_rulebook
def test_a_split_up_gives_both_companies(index, rulebook):
    x = index(rulebook)
    x.announce("line_change", other="C")
    x.announce("spin_off", other="R", new=1, old=1, price=15)
    x.closes(EX, A=None, C=25, R=15)
    assert (x.members(EX), x.level(EX)) == ("B C R", about("1000.00"))


@every_rulebook
def test_a_parent_that_is_bought_on_the_day_of_its_spin_off_leaves_the_child(index, rulebook):
    x = index(rulebook)
    x.announce("takeover", other="B", new=1, old=1)
    x.announce("spin_off", other="R", new=1, old=1, price=15)
    x.closes(EX, A=None, R=15)
    assert (x.members(EX), x.level(EX)) == ("B R", about("1000.00"))


@every_rulebook
def test_a_dividend_on_the_day_of_a_move_is_reinvested(index, rulebook):
    x = index(rulebook)
    x.announce("line_change", other="C")
    x.announce("cash_dividend", amount=2)
    x.closes(EX, A=None, C=38)
    assert (x.level(EX), x.level(EX, "gross")) == (about("970.00"), about("1000.00"))


@pytest.mark.parametrize("rulebook", ["stoxx", "euronext"])
def test_unlisted_shares_follow_their_stock_to_its_new_line(index, rulebook):
    x = index(rulebook)
    terms = {"underwritten": False, "line": "R", "listing_date": may(21)}
    x.announce("rights", new=3, old=1, price=8, **terms)  # (40 + 3 × 8) ÷ 4 = 16
    x.announce("line_change", ex_date=may(19), other="C", new=2, old=1)
    x.closes(EX, A=16, R=24)
    x.closes(may(19), A=None, R=None, C=8)
    assert (x.line(may(22), "C"), x.level(may(22))) == ((8, 40_000_000), about("1000.00"))


@pytest.mark.parametrize(
    "meanwhile",
    [
        {"kind": "line_change", "ex_date": may(16), "other": "C"},
        {"kind": "delisting", "security": "B", "ex_date": may(20)},
    ],
    ids=lambda terms: terms["kind"],
)
def test_a_withdrawn_dividend_is_taken_back_after_a_move_or_beside_a_deletion(index, meanwhile):
    """STOXX 8.7. It was 12m, on a basket that is worth 188m: 1000 × 188 ÷ (188 + 12)."""
    x = index("stoxx")
    dividend = x.announce("cash_dividend", amount=4)
    x.announce("dividend_change", announced=may(19), corrects=dividend, amount=0)
    x.announce(**meanwhile)
    x.closes(EX, A=36, C=36)
    assert x.level(may(20), "gross") == about("940.00")


def test_the_survivor_of_two_bids_a_day_apart_takes_the_place_of_the_larger(index):
    x = index("stoxx")
    x.closes(BASE, C=5, R=10)
    x.basket(BASE, A=(5_000_000, 0.6), B=(4_000_000, 0.8), R=(1_000_000, 1))
    x.announce("takeover", "B", announced=CUM, other="C", new=5, old=1, shares=60_000_000)
    x.announce("takeover", "A", announced=EX, other="C", new=8, old=1, shares=60_000_000)
    line = x.at_open(may(20))["C"]
    assert (line.shares, float(line.free_float)) == (60_000_000, 0.6)


def test_a_stock_that_is_delisted_before_its_addition_does_not_join(index):
    x = index("stoxx")
    x.closes(BASE, C=10)
    x.announce("addition", "C", announced=CUM, shares=1_000_000, indices=["X"], reason="New")
    x.announce("delisting", "C", ex_date=may(15))
    assert x.members(may(19)) == "A B"


@every_rulebook
def test_a_dividend_of_a_closed_day_is_paid_before_a_removal_at_the_ex_price(index, rulebook):
    x = index(rulebook)
    x.announce("special_dividend", ex_date=may(17), amount=8)
    x.announce("delisting", ex_date=may(19), price=32)
    assert x.level(may(19), "gross") == about("1000.00")


@every_rulebook
def test_a_company_spun_off_on_a_closed_day_counts_once_when_its_parent_is_bought(index, rulebook):
    x = index(rulebook)
    x.announce("spin_off", ex_date=may(17), other="R", new=1, old=1, price=15)
    x.announce("takeover", ex_date=may(19), amount=25)
    x.closes(may(19), A=None, R=15)
    assert (x.members(may(19)), x.level(may(19))) == ("B R", about("1000.00"))


def test_an_addition_does_not_buy_a_bankrupt_stock_at_its_last_close(index):
    x = index("stoxx")
    x.closes(BASE, C=10)
    x.announce("addition", "C", announced=CUM, shares=1_000_000, indices=["X"], reason="New")
    x.announce("bankruptcy", "C", announced=EX, suspended=True)
    x.closes(EX, C=None)
    assert (x.members(may(16)), x.level(may(20))) == ("A B", 1000)


@every_rulebook
@pytest.mark.parametrize(
    "waiting",
    [
        {"kind": "takeover", "amount": 40, "delisting_date": may(22)},
        {"kind": "bankruptcy", "ex_date": may(22)},
        {"kind": "removal", "cause": "sanctions", "ex_date": may(22), "reason": "A ban"},
    ],
    ids=lambda terms: terms["kind"],
)
def test_an_exit_that_waits_follows_its_company(index, rulebook, waiting):
    x = index(rulebook)
    x.announce(announced=CUM, **waiting)
    x.announce("line_change", other="C", new=2, old=1)
    x.closes(EX, A=None, C=20)
    assert (x.members(may(15)), x.members(may(23)), x.level(may(23))) == ("B C", "B", 1000)


@every_rulebook
def test_the_delisting_of_the_old_line_leaves_the_new_one_alone(index, rulebook):
    x = index(rulebook)
    x.announce("delisting", announced=CUM, delisting_date=may(22))
    x.announce("line_change", other="C")
    x.closes(EX, A=None, C=40)
    assert x.members(may(23)) == "B C"


@pytest.mark.parametrize("rulebook", ["cboe", "solactive"])
def test_a_bid_pays_in_the_line_that_its_bidder_has_moved_to(index, rulebook):
    """B's 4m shares become 8m C, and A's 5m get 1.6 B each, which is 3.2 C."""
    x = index(rulebook)
    x.announce("takeover", announced=CUM, other="B", new=8, old=5, delisting_date=may(22))
    x.announce("line_change", "B", other="C", new=2, old=1)
    x.closes(EX, B=None, C=12.5)
    assert (x.members(may(22)), x.line(may(22), "C")[1]) == ("C", 24_000_000)


def test_a_change_in_shares_that_waits_is_counted_on_the_new_line(index):
    x = index("stoxx")
    x.announce("shares_change", announced=CUM, shares=8_000_000)
    x.announce("line_change", other="C", new=2, old=1)
    x.closes(EX, A=None, C=20)
    assert [x.line(may(day), "C")[1] for day in (15, 16)] == [10_000_000, 16_000_000]


def test_an_addition_that_waits_brings_the_new_line_in(index):
    x = index("stoxx")
    x.closes(BASE, C=10)
    x.announce("addition", "C", announced=CUM, shares=1_000_000, indices=["X"], reason="New")
    x.announce("line_change", "C", other="R", new=2, old=1)
    x.closes(EX, C=None, R=5)
    assert (x.members(may(16)), x.line(may(16), "R")) == ("A B R", (5, 2_000_000))


def test_pounds_and_pence_are_one_currency_for_a_new_listing(index):
    x = index("solactive")
    x.security("A", "GBP"), x.security("C", "GBp"), x.rates(BASE, EUR_GBP=1)
    x.announce("line_change", other="C")
    x.closes(EX, A=None, C=4000)
    assert (x.members(EX), x.level(EX)) == ("B C", 1000)
