from datetime import date, datetime
from decimal import Decimal

import pytest

from rules.calendars import Calendar
from rules.corrections import basis_points, prescription
from rules.publication import PublicationLimits
from rules.rulebooks.settings import Rulebook
from rules.rulebooks.stoxx import STOXX

WEEKDAYS = Calendar("weekdays")
FRIDAY = date(2024, 3, 8)


@pytest.mark.parametrize(
    ("found", "route", "suspend_by"),
    [
        ("2024-03-08T15:29", "same_day", 11),
        ("2024-03-08T15:30", "next_day", 11),
        ("2024-03-09T09:00", "next_day", 11),
        ("2024-03-11T22:00", "next_day", 12),
        ("2024-03-12T08:00", "committee", 13),
    ],
)
def test_stoxx_corrects_that_day_or_the_next_or_else_by_committee(found, route, suspend_by):
    rule = prescription(STOXX, WEEKDAYS, FRIDAY, datetime.fromisoformat(f"{found}+01:00"))
    assert (rule.route, rule.suspend_by) == (route, date(2024, 3, suspend_by))
    assert rule.words.startswith("STOXX 12")


def test_a_rulebook_with_no_cut_off_sets_no_deadline():
    found = datetime.fromisoformat("2024-03-08T09:00+01:00")
    rule = prescription(Rulebook(name="own", provider="Own"), WEEKDAYS, FRIDAY, found)
    assert (rule.route, rule.suspend_by) == ("policy", None)


def test_basis_points():
    assert basis_points(Decimal(-2), Decimal(800)) == -25
    assert basis_points(Decimal(2), Decimal(0)) is None


@pytest.mark.parametrize(
    "limit",
    [
        {"materiality_bp": Decimal(-1)},
        {"price_jump": Decimal(0)},
        {"rate_jump": Decimal("NaN")},
        {"stale_price_days": -1},
        {"stale_rate_days": 367},
        {"duplicate_days": 32},
    ],
)
def test_an_impossible_limit_is_named(limit):
    [problem] = PublicationLimits(**limit).problems()
    assert problem.cause.startswith(f"publication.{next(iter(limit))} is")
