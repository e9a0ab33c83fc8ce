from datetime import date
from decimal import Decimal

import pytest

from ledger.events.indices import IndexRecord, OverlayRecord
from rules.rulebooks import preset

START = """id = "X"
rulebook = "solactive"
weighting = "free_float"
currency = "EUR"
calendar = "weekdays"
base_date = 2024-03-04
"""
LAUNCH = START + "base_level = 1000\n"


def defined(tray, text):
    tray.take(text)
    assert "Nothing new" in tray.take(text)
    return [f.definition for f in tray.facts(IndexRecord) if f.definition.id == "X"][-1]


@pytest.mark.parametrize(
    ("text", "levels", "divisors"),
    [
        ('base_level = 0.1\nvariants = ["price", "net"]', {"price": "0.1", "net": "0.1"}, {}),
        ("base_level = { price = 900, gross = 1200 }", {"price": "900", "gross": "1200"}, {}),
        ("divisor = 2e6", {}, {"price": "2000000"}),
        (
            'variants = ["price", "net"]\nbase_level = 5\n[base_divisor]\nnet = 7',
            {"price": "5"},
            {"net": "7"},
        ),
    ],
)
def test_each_variant_starts_from_a_level_or_a_divisor(tray, text, levels, divisors):
    index = defined(tray, START + text)
    assert {variant: str(level) for variant, level in index.base_levels.items()} == levels
    assert {variant: str(divisor) for variant, divisor in index.base_divisors.items()} == divisors


def test_a_definition_as_people_type_it(tray):
    text = LAUNCH.replace("2024-03-04", '"2024-03-04"').replace("free_float", "Free Float")
    index = defined(tray, "\ufeff" + text.replace('"EUR"', '["EUR", "USD"]'))
    assert (index.base_date, index.weighting) == (date(2024, 3, 4), "free_float")
    assert index.currencies == ("EUR", "USD")


def test_house_rules_change_only_what_they_name(tray):
    rules = '[rules]\nrounding.level = 5\nrounding.divisor = "none"\ntakeovers.notice = 2'
    rulebook = defined(tray, LAUNCH + rules).rulebook
    assert (rulebook.rounding.level, rulebook.rounding.divisor) == (5, None)
    assert rulebook.rounding.price == preset("solactive").rounding.price
    assert rulebook.house_rules == ("rounding.level", "rounding.divisor")


def test_review_settings_are_top_level_tables(tray):
    index = defined(tray, LAUNCH + '[capping]\nsingle = "27%"\n[sources]\nfx = "WM"')
    assert (index.review.capping.single, index.sources.fx) == (Decimal("0.27"), "WM")


def test_a_change_of_methodology_is_dated(tray):
    defined(tray, LAUNCH)
    assert "contradicts entry" in tray.refuse(LAUNCH + "cash_pocket = true")
    assert defined(tray, LAUNCH + "cash_pocket = true\neffective = 2024-06-03").cash_pocket


def test_an_overlay(tray):
    tray.take(
        'id = "D"\nbase_date = 2024-03-11\nbase_level = 100\n'
        '[overlay]\ntype = "decrement"\nunderlying = "TRIO"\nvariant = "gross"\nrate = 0.05'
    )
    assert [fact.definition.overlay.underlying for fact in tray.facts(OverlayRecord)] == ["TRIO"]


REFUSED = {
    LAUNCH + "[capping]\nsingel = 0.1": ":9: there is no key 'capping.singel'\n  | singel = 0.1\n"
    "  Did you mean single?",
    LAUNCH + "[rules]\nprovider = 'STOXX'": "there is no key 'rules.provider'",
    LAUNCH + "[capping]\ncash_pocket = true": "Move cash_pocket above the first [table]",
    LAUNCH + "cash_pocket = 3": "Give true or false",
    LAUNCH + "[selection]\ncount = 2.5": "Give a whole number",
    LAUNCH + "name = Example": ":8: this is not valid TOML",
    LAUNCH + "base_levels = 5": "there is no key 'base_levels'",
    LAUNCH.replace("solactive", "stox"): ":2: there is no rulebook called 'stox'",
    LAUNCH.replace("2024-03-04", '"04/03/2024"'): "Give a date, such as 2024-03-04",
    LAUNCH.replace("calendar", "# calendar"): "the definition lacks calendar",
    START + "base_level = nan": "base_level is nan",
    START + 'base_level = "1,000"': "Give a number",
    START: "needs either a base level or a divisor",
}


def test_each_refusal_names_its_key(tray, subtests):
    for text, cause in REFUSED.items():
        with subtests.test(cause):
            assert cause in tray.refuse(text)
