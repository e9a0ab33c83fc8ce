"""Each day's change must come from prices, exchange rates and income."""

from datetime import date, timedelta
from decimal import Decimal
from random import Random

import pytest
from msgspec.structs import replace

from projections import api
from projections.publishing.checks.context import Context
from projections.replay.books.book import Book
from tests.projections.publishing.market import MON, THU, TUE, WED, closes, definition, launch

METHODS = [
    *(
        (rulebook, weighting, "")
        for rulebook in ("plain", "stoxx", "euronext", "cboe", "solactive")
        for weighting in ("free_float", "full_cap", "fixed", "price")
    ),
    ("solactive", "free_float", "cash_pocket = true"),
    ("solactive", "free_float", 'formula = "standard"'),
    ("solactive", "fixed", 'formula = "standard"\ncash_pocket = true\nrebalance_fee = 0.01'),
]
COLUMNS = "type,security,amount,currency,new,old,price,other,fraction,shares,paid_from,corrects"
# One event a day, with the price that it leaves where the close before was p. C is in dollars.
FAIR = [
    ("cash_dividend,A,4", lambda p: p - 4),
    ("cash_dividend,C,2,EUR", lambda p: p - 2.5),
    ("special_dividend,B,20", lambda p: p - 20),
    ("split,A,,,5,1", lambda p: p / 5),
    ("stock_dividend,D,,,1,5", lambda p: p * 5 / 6),
    ("stock_dividend,E,,,3,1,2,,,,redeemable", lambda p: p - 6),
    ("rights,B,,,1,4,40", lambda p: (4 * p + 40) / 5),
    ("capital_return,E,10,,9,10", lambda p: (p - 10) * 10 / 9),
    ("spin_off,D,,,1,1,,N", lambda p: p - 30),
    ("dividend_change,A,6,,,,,,,,,CA0", lambda p: p),
    ("buyback,E,,,,,130,,0.1", lambda p: (p - 13) / 0.9),
    ("shares_change,C,,,,,,,,1300000000", lambda p: p),
    ("rights,F,,,3,1,20", lambda p: (p + 60) / 4),
    ("takeover,E,,,1,1,,C", lambda p: p),
    ("delisting,B", lambda p: p),
]


def fair_market(rulebook, weighting, more):
    random, prices = Random(1), dict.fromkeys("ABCDEF", 100.0)
    days = [day for n in range(28) if (day := date.fromisoformat(MON) + timedelta(n)).weekday() < 5]
    rows, actions, rates = [], [], []
    for n, day in enumerate(days):
        if 0 < n <= len(FAIR):
            terms, after = FAIR[n - 1]
            actions.append(f"CA{n - 1},{day},{terms}{',' * (11 - terms.count(','))}")
            if weighting == "price":  # It deducts a spun-off company, and so needs its price.
                actions[-1] = actions[-1].replace(",,N", ",30,N")
            security = terms.split(",")[1]
            prices[security] = after(prices[security])
            prices |= {"N": 30.0} if terms.startswith("spin_off") else {}
        prices = {s: round(price * random.uniform(0.98, 1.02), 2) for s, price in prices.items()}
        rows += [f"{day},{security},{price}" for security, price in prices.items()]
        rates.append(f"{day},EUR,USD,{random.uniform(1.24, 1.26):.4f}")
    shares = "" if weighting == "price" else 10**9
    index = definition("X", more, rulebook, '["price", "gross", "net"]', '["EUR", "USD"]')
    if weighting == "price":  # So that a whole-number divisor has digits enough.
        index = index.replace("base_level = 1000", "base_level = 0.001")
    return {
        "index": index.replace("free_float", weighting),
        "securities": "security,currency,country\nC,USD,DE\n"
        + "\n".join(f"{security},EUR,DE" for security in "ABDEFN"),
        "tax": "country,rate\nDE,0.25",
        "baskets": "index,effective,security,shares\n"
        + "\n".join(f"X,{MON},{security},{shares}" for security in "ABCDEF")
        + "".join(f"\nX,{days[-2]},{security},{shares}" for security in "ACDFN"),
        "prices": "\n".join(["date,security,close", *rows]),
        "fx": "\n".join(["date,base,quote,rate", *rates]),
        "actions": "\n".join([f"id,ex_date,{COLUMNS}", *actions]),
    }


def found(desk, *checks):
    with desk.journal() as journal:
        outcome = api.publish(journal, "X", dry_run=True)
    assert outcome.problems == []
    return [finding.words for finding in outcome.findings if finding.check in checks]


@pytest.mark.parametrize("method", METHODS, ids="-".join)
def test_fair_events_raise_nothing_under_any_rulebook_formula_or_variant(desk, method):
    desk.load(**fair_market(*method))
    assert found(desk, "unexplained", "contradicted", "jump") == []


def test_a_removal_price_is_named_with_its_action_and_rule(desk):
    launch(desk, [100, 100, 100], index=definition(rulebook="stoxx"))
    desk.ok(f"announce delisting A --id GONE --ex-date {WED} --price 40")
    # 8 million shares lose 60 each, which is 240 of 1000 points.
    [words] = found(desk, "unexplained")
    assert "level is 760.00, but prices, exchange rates and income give 1000.00" in words
    assert "-2400.0 bp come from GONE, the delisting of A (STOXX 8.6.4" in words


def test_how_much_may_be_unexplained_is_a_setting(desk):
    index = definition(more="[publication]\nunexplained_bp = 50")
    launch(desk, [100] * 4, [50] * 4, index=index)
    desk.ok(f"announce delisting A --id GONE --ex-date {WED} --price 99")  # 40 bp
    assert found(desk, "unexplained") == []
    desk.ok("amend GONE --price 98 --reason typo")
    assert "-80.0 bp" in found(desk, "unexplained")[0]


def test_a_divisor_that_rounding_distorts(desk):
    baskets = f"index,effective,security,shares\nX,{MON},A,12\nX,{MON},B,24"
    launch(desk, [100, 100], index=definition(rulebook="stoxx"), baskets=baskets)
    # 2,400 ÷ 1000 = 2.4 is rounded to 2, which gives 1200.
    [words] = found(desk, "unexplained")
    assert "+2000.0 bp come from the rounding of the divisor to 2 (STOXX" in words


def test_a_fault_in_the_calculation_is_caught_although_no_step_admits_to_it(desk, monkeypatch):
    launch(desk, [100, 100, 90])
    desk.ok(f"announce special_dividend A --id SD --ex-date {WED} --amount 10")
    right = Book.set_divisor

    def wrong(book, divisor):
        right(book, divisor if divisor == 2_000_000 else divisor / Decimal("1.001"))

    monkeypatch.setattr(Book, "set_divisor", wrong)
    [words] = found(desk, "unexplained")
    assert "+10.0 bp come from SD" in words


def test_a_price_that_is_adjusted_by_more_than_the_terms_is_no_gain(desk, monkeypatch):
    launch(desk, [100, 100, 50])
    desk.ok(f"announce split A --id S --ex-date {WED} --new 2 --old 1")
    recorded = Context.action
    # As if the treatment of a split of 1.9 for 1 had halved the price.
    terms = {"new": Decimal(19), "old": Decimal(10)}
    monkeypatch.setattr(Context, "action", lambda *given: replace(recorded(*given), **terms))
    # 16m shares fall from 52.63 to 50, which is 42.1m of 2,042.1m.
    [words] = found(desk, "unexplained")
    assert ("give 979.38" in words, "come from S" in words) == (True, True)


def test_a_suspended_target_may_follow_its_bidder_but_its_step_to_the_terms_is_found(desk):
    prices = closes(A=[100, 100], B=[50, 50, 50, 53, 51])
    launch(desk, [100], index=definition(rulebook="stoxx"), prices=prices)
    desk.ok(f"announce takeover A --announced {WED} --other B --new 11 --old 5 --suspended")
    # 2.2 × 50 = 110 adds 40 points on Wednesday. After that it only moves with B.
    [words] = found(desk, "unexplained")
    assert (WED in words, "+400.0 bp" in words) == (True, True)


def test_a_rebase_has_been_decided_already(desk):
    launch(desk, [100, 100, 100, 100])
    desk.ok(f"publish X --through {WED}")
    desk.ok(f"announce special_dividend A --ex-date {TUE} --amount 5")
    desk.ok("stand X --rebase --reason settled")
    desk.ok(f"publish X --through {THU}")


@pytest.mark.parametrize(
    ("rulebook", "actions", "prices"),
    [
        ("stoxx", ["S,split,A,{TUE},2,1,,", "D,cash_dividend,A,{TUE},,,1,S"], [100, 49]),
        ("euronext", ["D,cash_dividend,A,{TUE},,,10,"], [100, None, 90]),
    ],
    ids=["dividend after a split", "dividend with no close"],
)
def test_a_dividend_beside_something_else_is_accounted_for(desk, rulebook, actions, prices):
    rows = [row.format(TUE=TUE) for row in actions]
    launch(
        desk,
        prices,
        index=definition("X", "", rulebook, '["price", "gross"]'),
        actions="\n".join(["id,type,security,ex_date,new,old,amount,after", *rows]),
    )
    said = desk.run("publish X --dry-run")
    assert "unexplained" not in said.out + said.err
    assert desk.level(TUE, "gross") == 1000


@pytest.mark.parametrize(
    ("typed", "terms", "prices", "fair"),
    [
        # (100 + 60) ÷ 2 is 80, not 70: 16m shares lose 160m of 2,480m.
        ("rights A --new 1 --old 1 --price 40", {"price": 60}, {"A": [100, 100, 70]}, "935.48"),
        # (100 − 55) ÷ 0.5 is 90, not 80: 4m shares lose 40m of 1,560m.
        ("buyback A --fraction 0.5 --price 120", {"price": 110}, {"A": [100, 100, 80]}, "974.36"),
        # 8m shares of C at 20 are 80m more than the 4m that 1 for 2 gives: 2,000m of 2,080m.
        (
            "spin_off A --other C --new 1 --old 1",
            {"old": 2},
            {"A": [100, 100, 80], "C": [None, None, 20]},
            "961.54",
        ),
    ],
    ids=["rights", "buyback", "spin-off"],
)
def test_an_entitlement_is_held_to_its_terms(desk, monkeypatch, typed, terms, prices, fair):
    launch(desk, [100], prices=closes(B=[50] * 3, **prices))
    desk.ok(f"announce {typed} --id E --ex-date {WED}")
    assert found(desk, "unexplained") == []
    # As if the treatment had made of these terms what it makes of the typed ones.
    recorded, terms = Context.action, {name: Decimal(n) for name, n in terms.items()}
    monkeypatch.setattr(Context, "action", lambda *given: replace(recorded(*given), **terms))
    [words] = found(desk, "unexplained")
    assert f"level is 1000.00, but prices, exchange rates and income give {fair}" in words
    assert "come from E" in words


@pytest.mark.parametrize("rulebook", ["plain", "stoxx", "solactive"])
@pytest.mark.parametrize(("first_trade", "doubts"), [(51, 0), (100, 1)])
def test_a_repeated_close_with_no_volume_is_no_trade_after_a_split(
    desk, rulebook, first_trade, doubts
):
    launch(desk, [100], index=definition(rulebook=rulebook))
    desk.ok(f"announce split A --ex-date {TUE} --new 2 --old 1")
    warned = ""
    for day, a in {TUE: "100,0", WED: "100,0", THU: f"{first_trade},900"}.items():
        assert (warned, found(desk, "unexplained", "contradicted", "jump")) == ("", [])
        said = desk.load(prices=f"date,security,close,volume\n{day},A,{a}\n{day},B,50,700").err
        warned = said.partition("warning")[2]
    assert bool(warned) == bool(doubts)
    assert len(found(desk, "unexplained", "contradicted", "jump")) == doubts
