"""What a member is worth once it has stopped trading, and what shows that it has."""

import pytest

from tests.desk import about
from tests.rules.rulebooks.scenario import BASE, CUM, EX, LAST, june, may

PROVIDERS = ["stoxx", "euronext", "cboe", "solactive"]
INTO_B = {"announced": CUM, "other": "B", "new": 8, "old": 5}
"""When B rises to 30, these terms are worth 48, and the index 144m + 96m."""


@pytest.mark.parametrize("rulebook", ["stoxx", "solactive"])
def test_a_halted_target_follows_the_terms_although_the_bid_has_an_ex_date(index, rulebook):
    x = index(rulebook)
    x.announce("takeover", ex_date=may(21), suspended=True, **INTO_B)
    x.closes(EX, A=None)
    x.closes(may(15), B=30)
    assert x.level(may(15)) == 1200
    assert (x.members(may(20)), x.members(may(21))) == ("A B", "B")


@pytest.mark.parametrize(
    ("rulebook", "level"),
    [("stoxx", "1200.00"), ("euronext", "1200.00"), ("solactive", "1200.00"), ("cboe", "1080.00")],
)
def test_a_target_that_is_delisted_before_it_can_leave_counts_as_a_halted_one(
    index, rulebook, level
):
    x = index(rulebook)
    x.announce("takeover", delisting_date=EX, **INTO_B)
    x.closes(EX, A=None)
    x.closes(may(15), B=30)
    # Cboe goes by the last close: 120m + 96m.
    assert (x.members(may(16)), x.level(may(16))) == ("B", about(level))


@pytest.mark.parametrize("dated", [{}, {"ex_date": may(21)}], ids=["announced", "with an ex-date"])
@pytest.mark.parametrize(
    ("kind", "terms", "level"),
    [
        ("bankruptcy", {}, "400.00"),  # B's 80m alone
        ("removal", {"cause": "nationalisation", "price": 10}, "550.00"),  # 30m + 80m
    ],
)
def test_solactive_counts_the_exit_price_from_the_announcement(index, dated, kind, terms, level):
    x = index("solactive")
    x.announce(kind, announced=EX, suspended=True, **terms, **dated)
    x.closes(EX, A=None)
    assert [x.level(day) for day in (EX, may(15), LAST)] == [about(level)] * 3
    assert x.members(may(15)) == "A B"


@pytest.mark.parametrize("rulebook", PROVIDERS)
def test_a_recorded_suspension_writes_off_a_bankrupt_that_is_not_marked(index, rulebook):
    x = index(rulebook)
    x.announce("suspension", ex_date=CUM)
    x.announce("bankruptcy", announced=EX)
    x.closes(CUM, A=None)
    assert x.level(may(19)) == about("400.00")


@pytest.mark.parametrize("rulebook", PROVIDERS)
@pytest.mark.parametrize("on_the_day", [None, 30], ids=["it resumes", "it never stops"])
def test_a_bankrupt_that_trades_leaves_at_its_close_although_marked_suspended(
    index, rulebook, on_the_day
):
    x = index(rulebook)
    x.announce("bankruptcy", announced=EX, suspended=True)
    x.closes(EX, A=on_the_day)
    x.closes(may(15), A=20)
    assert (x.members(may(19)), x.level(may(19))) == ("B", about("700.00"))  # 60m + 80m


@pytest.mark.parametrize(("new", "old"), [(1, 4), (5, 1)])
def test_the_price_given_with_a_suspension_follows_a_later_split(index, new, old):
    x = index("stoxx")
    x.announce("suspension", price=20)
    x.announce("split", ex_date=may(19), new=new, old=old)
    x.closes(EX, A=None)
    assert (x.members(may(30)), x.level(may(30))) == ("B", about("700.00"))  # 60m + 80m


def test_a_close_with_no_volume_traded_does_not_end_a_suspension(index):
    x = index("stoxx")
    x.announce("suspension")
    x.repeats(EX, A=40)
    # The tenth day is 27 May, and two days of notice follow.
    assert (x.level(may(29)), x.level(may(30))) == (1000, about("400.00"))


def test_a_close_that_gives_no_volume_is_a_trade(index):
    x = index("stoxx")
    x.announce("suspension")
    x.closes(EX, A=None)
    x.closes(may(20), A=40)
    assert (x.members(june(2)), x.level(june(2))) == ("A B", 1000)


@pytest.mark.parametrize("rulebook", PROVIDERS)
def test_a_repeated_close_does_not_undo_a_split(index, rulebook):
    x = index(rulebook)
    x.repeats(CUM, A=40)
    x.announce("split", new=4, old=1)
    assert (x.line(may(16)), x.level(may(16))) == ((10, 20_000_000), 1000)


@pytest.mark.parametrize("rulebook", PROVIDERS)
def test_a_removal_price_is_for_the_shares_of_a_split_on_a_closed_day(index, rulebook):
    x = index(rulebook)
    x.announce("split", ex_date=may(17), new=4, old=1)
    x.announce("delisting", ex_date=may(19), price=9)
    x.closes(may(19), A=None)
    assert x.level(may(19)) == about("940.00")  # 12m × 9 + 80m


def test_a_basket_does_not_buy_a_stock_that_has_gone_bankrupt_since_its_selection(index):
    x = index("solactive", "fixed", formula="standard")
    x.closes(BASE, C=20)
    x.targets(may(15), selected=CUM, A=60, B=20, C=20)
    x.announce("bankruptcy", "C", announced=EX, suspended=True)
    x.closes(EX, C=None)
    assert (x.members(may(15)), x.weight(may(15))) == ("A B", about("75.0000"))
    assert x.level(LAST) == about("1000.0000")


@pytest.mark.parametrize(("kind", "terms"), [("delisting", {}), ("takeover", {"amount": 20})])
def test_an_addition_does_not_join_once_the_stock_has_been_taken_out(index, kind, terms):
    x = index("cboe")
    x.closes(BASE, C=20)
    joins = {"announced": CUM, "ex_date": may(21), "indices": ["X"], "reason": "a new listing"}
    x.announce("addition", "C", shares=1_000_000, **joins)
    x.announce(kind, "C", announced=EX, **terms)
    assert x.members(LAST) == "A B"
