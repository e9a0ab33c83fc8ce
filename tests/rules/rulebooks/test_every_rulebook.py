"""What holds under every rulebook: dates, citations, house rules and discretion."""

import pytest
from attrs import evolve

from ledger.events.actions import Exemption
from ledger.events.indices import IndexRecord
from rules.problems import Refusal
from tests.rules.rulebooks.scenario import (
    BASE,
    CUM,
    EX,
    figure,
    figures,
    house,
    may,
    september,
)

PROVIDERS = {"stoxx": "STOXX", "euronext": "Euronext", "cboe": "Cboe", "solactive": "Solactive"}
every_rulebook = pytest.mark.parametrize("rulebook", [*PROVIDERS, "plain"])


@pytest.mark.parametrize(
    ("rulebook", "days", "members"),
    [
        ("stoxx", [may(16)], "A B"),  # the free float is cut
        ("euronext", [may(16)], "A B"),
        ("cboe", [may(16)], "B"),
        ("solactive", [], "A B"),
        ("plain", [], "A B"),
    ],
)
def test_each_rulebook_decides_what_one_announcement_means(index, rulebook, days, members):
    x = index(rulebook)
    x.announce("takeover", announced=CUM, amount=45, stake=0.8, free_float=0.2)
    assert (x.adjusted_on(), x.members(may(23))) == (days, members)


@every_rulebook
def test_an_ex_date_overrides_the_timing(index, rulebook):
    x = index(rulebook)
    x.announce("shares_change", announced=CUM, ex_date=may(15), shares=5_050_000)
    x.announce("delisting", "B", announced=CUM, ex_date=may(22))
    assert x.adjusted_on() == [may(15), may(22)]


@every_rulebook
def test_a_provisional_action_is_applied_only_once_it_is_confirmed(index, rulebook):
    x = index(rulebook)
    x.announce("split", id="S", new=2, old=1, provisional=True)
    assert x.line(EX) == (40, 5_000_000)
    x.announce("split", id="S", new=2, old=1)
    assert x.line(EX) == (20, 10_000_000)


@every_rulebook
def test_a_missing_tax_rate_is_an_error_that_names_the_country(index, rulebook):
    x = index(rulebook)
    x.security("A", country="PT")
    x.announce("cash_dividend", amount=2)
    with pytest.raises(Refusal, match="PT"):
        x.levels(EX)


@pytest.mark.parametrize("rulebook", PROVIDERS)
def test_every_adjustment_and_decision_names_a_section(index, rulebook):
    x = index(rulebook)
    x.closes(BASE, C=10)
    x.announce("cash_dividend", amount=1)
    x.announce("special_dividend", amount=3)
    x.announce("capital_return", ex_date=may(15), amount=3)
    x.announce("rights", "B", new=1, old=4, price=99)
    x.announce("split", "B", ex_date=may(15), new=2, old=1)
    x.announce("buyback", ex_date=may(16), fraction=0.1, price=30)
    x.announce("stock_dividend", "B", ex_date=may(16), new=1, old=10)
    x.announce("spin_off", ex_date=may(19), other="C", new=1, old=10)
    x.announce("free_float_change", ex_date=may(19), free_float=0.5)
    x.announce("manual", ex_date=may(20), price=39, reason="a test")
    x.announce("suspension", "B", ex_date=may(20))
    x.announce("conversion", "C", ex_date=may(21), other="A", new=1, old=4)
    x.announce("line_change", "B", ex_date=may(22), other="R")
    x.announce("bankruptcy", "R", ex_date=may(23))
    for rule in x.cited():
        assert rule.startswith(PROVIDERS[rulebook])
        assert any(character.isdigit() for character in rule), rule


def test_a_house_rule_changes_one_setting_and_shows_in_the_citation(index):
    x = index(house("stoxx", takeovers={"notice": 4}))
    x.announce("takeover", announced=CUM, amount=45)
    assert (x.adjusted_on(), x.cited(may(20))) == ([may(20)], {"STOXX 8.3.2, with house rules"})


@pytest.mark.parametrize(
    ("rulebook", "setting"),
    [
        (house("stoxx", takeovers={"stake_from": figure(85)}), "rules.takeovers.stake_from"),
        (evolve(house("stoxx"), same_day_corrections_until="3pm"), "same_day_corrections_until"),
    ],
)
def test_an_impossible_house_rule_is_refused(index, rulebook, setting):
    with pytest.raises(Refusal, match=setting):
        index(rulebook).levels(BASE)


def test_each_day_is_calculated_by_the_rules_then_in_force(index):
    x = index("stoxx")
    gross = house("stoxx", dividends={"special_net_in": ("net",)})
    x.record(IndexRecord(evolve(x.definition, effective=may(19), rulebook=gross)))
    x.announce("special_dividend", amount=5)
    x.announce("special_dividend", ex_date=may(19), amount=5)
    # Net of tax before the change, gross after it: 188,000 × 185 ÷ 200
    assert (x.divisor(may(16)), x.divisor(may(19))) == (188_000, 173_900)


def with_a_twin(x):
    x.record(IndexRecord(evolve(x.definition, id="Y")))
    x.basket(BASE, "Y", A=(5_000_000, 0.6), B=(4_000_000, 0.8))
    return x


@every_rulebook
def test_a_manual_adjustment_can_be_limited_to_named_indices(index, rulebook):
    x = with_a_twin(index(rulebook))
    x.announce("manual", price=36, shares=6_000_000, indices=["X"], reason="partly paid")
    # 3.6m × 36 + 80m
    assert (x.line(EX), x.divisor(EX)) == ((36, 6_000_000), 209_600)
    assert x.divisors(EX, "Y")[0] == 200_000


def test_one_index_can_take_an_action_on_another_day(index):
    x = with_a_twin(index("stoxx"))
    delisting = x.announce("delisting", announced=CUM)
    x.record(Exemption(action=delisting, index="X"))
    x.announce("delisting", ex_date=may(21), indices=["X"], reason="an option expiry")
    assert (x.adjusted_on(), x.divisors(may(16), "Y")[0]) == ([may(21)], 80_000)


@pytest.mark.parametrize(
    ("kind", "terms"), [("manual", {"price": 36}), ("delisting", {"indices": ["X"]})]
)
def test_discretion_needs_a_reason(index, kind, terms):
    x = index("stoxx")
    x.announce(kind, **terms)
    with pytest.raises(Refusal, match="lacks reason"):
        x.levels(EX)


def test_a_price_weighted_index_holds_one_share_through_splits_and_spin_offs(index):
    x = index("plain", "price")
    x.announce("split", new=2, old=1)
    x.closes(EX, A=20)
    x.announce("spin_off", "B", ex_date=may(15), other="C", new=1, old=2, price=10)
    # 65, 45 and then 40, each over a level of 1000
    assert [x.divisor(day) for day in (CUM, EX, may(15))] == [*figures(0.065, 0.045, 0.04)]
    assert (x.members(may(15)), x.line(may(15))) == ("A B", (20, 1))


def test_where_a_rulebook_is_silent_the_citation_says_so(index):
    x = index("cboe")
    dividend = x.announce("cash_dividend", amount=2)
    x.closes(EX, A=38)
    x.announce("dividend_change", announced=may(20), corrects=dividend, amount=0)
    assert (x.divisor(may(21), "gross"), x.cited(may(21))) == (200_000, {"Cboe (textbook)"})


def test_the_change_of_a_dividend_that_only_another_index_took_is_not_applied(index):
    x = with_a_twin(index("stoxx"))
    dividend = x.announce("cash_dividend", amount=2, indices=["Y"], reason="a test")
    x.announce("dividend_change", announced=may(20), corrects=dividend, amount=0)
    assert x.adjusted_on() == []


@every_rulebook
def test_a_conditional_bid_for_every_share_removes_nothing(index, rulebook):
    x = index(rulebook)
    x.announce("takeover", announced=CUM, amount=45, unconditional=False)
    assert x.adjusted_on() == []


@every_rulebook
def test_the_result_of_a_tender_does_not_wait_for_a_distant_delisting(index, rulebook):
    x = index(rulebook)
    x.announce("takeover", announced=CUM, amount=45, stake=0.92, delisting_date=september(30))
    assert x.adjusted_on() == [may(16)]


@every_rulebook
def test_a_redeemable_share_never_dilutes_the_line_it_is_paid_on(index, rulebook):
    x = index(rulebook)
    x.announce("stock_dividend", new=1, old=1, price=5, paid_from="redeemable")
    assert x.line(EX, variant="gross") == (35, 5_000_000)


@every_rulebook
def test_rights_after_a_dividend_are_taken_up_by_every_variant_or_by_none(index, rulebook):
    x = index(rulebook)
    dividend = x.announce("cash_dividend", amount=2)
    x.announce("rights", new=1, old=4, price=39, after=dividend)
    assert {x.line(EX, variant=variant)[1] for variant in ("price", "gross")} == {5_000_000}


def test_a_line_that_has_not_traded_lately_takes_the_price_of_the_one_it_replaces(index):
    x = index("plain")
    x.closes(BASE, C=10)
    x.closes(CUM, C=None)
    x.announce("line_change", other="C")
    x.closes(EX, C=40)
    assert x.level(EX) == 1000


@pytest.mark.parametrize(
    ("kind", "terms", "working"),
    [
        ("special_dividend", {"amount": 5, "currency": "USD"}, "declared × rate = 5 × 0.8 = 4"),
        ("spin_off", {"other": "B", "new": 1, "old": 5}, "child × ratio = 25 × 0.2 = 5"),
        (
            "rights",
            {"other": "B", "new": 1, "old": 5, "price": 20},
            "discount × ratio = 5 × 0.2 = 1",
        ),
        (
            "stock_dividend",
            {"new": 1, "old": 2, "price": 6, "paid_from": "redeemable"},
            "price × ratio = 6 × 0.5 = 3",
        ),
    ],
)
def test_a_payment_that_is_not_plain_cash_shows_how_it_was_valued(index, kind, terms, working):
    x = index("cboe")
    x.rates(BASE, EUR_USD=1.25)
    x.announce(kind, **terms)
    assert x.days(EX)[EX].applied[0].adjustment.working().startswith(f"amount = {working}")
