"""The ledger as known at one entry, and the securities that it names."""

from datetime import date
from decimal import Decimal

import pytest

from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.events.actions import ActionRecord
from ledger.events.control import Withdrawal
from ledger.events.reference import SecurityRecord
from ledger.recording import record
from ledger.what_if import WhatIf
from rules.actions.terms import Action
from rules.problems import Refusal
from rules.securities import Security


def march(day):
    return date(2024, 3, day)


def security(name, /, **particulars):
    return Security(id=name, currency="EUR", **particulars)


def dividend(name, day, amount=1, of="ACME"):
    return ActionRecord(
        Action(
            id=name, type="cash_dividend", security=of, ex_date=march(day), amount=Decimal(amount)
        )
    )


def cancellation(name):
    return Withdrawal("action", name)


def ids(found):
    return [recorded.fact.action.id for recorded in found]


@pytest.fixture
def after(desk):
    """Records facts as one batch, and gives the view that follows."""
    with desk.journal() as journal:

        def after(*facts):
            record(journal, lambda view: [Draft(fact, supersedes=True) for fact in facts])
            return journal.view()

        after(SecurityRecord(security("ACME")), SecurityRecord(security("BOLT")))
        yield after


def test_a_view_never_shows_what_came_later(after):
    announced = after(dividend("D", 6))
    amended = after(dividend("D", 6, amount=2))
    cancelled = after(cancellation("D"))
    assert announced.get(ActionRecord, "D").fact == dividend("D", 6)
    assert amended.get(ActionRecord, "D").fact == dividend("D", 6, amount=2)
    assert (cancelled.get(ActionRecord, "D"), ids(cancelled.all(ActionRecord))) == (None, [])
    assert ids(cancelled.earlier(announced.entry).all(ActionRecord)) == ["D"]
    assert announced.earlier(cancelled.entry).entry == announced.entry


def test_facts_come_by_day_and_key_whatever_the_order_of_entry(after):
    view = after(dividend("b", 6), dividend("Z", 7), dividend("C", 6, of="BOLT"), dividend("A", 8))
    assert ids(view.all(ActionRecord)) == ["C", "b", "Z", "A"]
    assert ids(view.all(ActionRecord, subject="ACME", first=march(6), last=march(7))) == ["b", "Z"]


def test_an_amended_fact_leaves_its_old_day(after):
    after(dividend("A", 5), dividend("D", 8))
    view = after(dividend("D", 6))
    assert ids(view.all(ActionRecord, first=march(7))) == []
    assert view.last_day(ActionRecord) == march(6)
    assert after(cancellation("D")).last_day(ActionRecord) == march(5)


def test_history_keeps_every_word_on_a_key(after):
    after(dividend("D", 6))
    after(dividend("D", 7))
    view = after(cancellation("D"))
    rows = view.history("action", subject="ACME")
    assert [(row.entry, row.replaces) for row in rows] == [(4, None), (5, 4), (6, 5)]
    labels = [entry.label for entry in view.entries([4, 5, 6])]
    assert labels == ["action", "action_amended", "action_cancelled"]


@pytest.mark.parametrize(
    ("change", "first"),
    [
        (dividend("D", 8), march(6)),
        (dividend("D", 5), march(5)),
        (cancellation("D"), march(6)),
        (dividend("E", 8), march(8)),
        (SecurityRecord(security("CROWN")), None),
        (SecurityRecord(security("ACME", country="DE")), date.min),
    ],
)
def test_a_change_affects_levels_from_the_earlier_of_its_old_and_new_days(after, change, first):
    before = after(dividend("D", 6))
    assert WhatIf(before, [change]).first_affected(before.entry, "X") == first
    view = after(change)
    assert view.first_affected(before.entry, "X") == before.first_affected(view.entry, "X") == first


def test_supposing_shows_what_recording_would(after):
    before = after(dividend("A", 5), dividend("B", 6), dividend("C", 8))
    changes = [dividend("A", 7), cancellation("C"), dividend("D", 4)]
    supposed, recorded = WhatIf(before, changes), after(*changes)
    assert ids(supposed.all(ActionRecord)) == ids(recorded.all(ActionRecord)) == ["D", "B", "A"]


def test_a_what_if_cancellation_gives_up_its_day(after):
    before = after(dividend("A", 5), dividend("C", 8))
    assert WhatIf(before, [cancellation("C")]).last_day(ActionRecord) == march(5)


def test_more_keys_than_one_query_takes(after):
    names = [f"D{n:04}" for n in range(1100)]
    view = after(*(dividend(name, 6) for name in names))
    assert ids(view.all(ActionRecord)) == sorted(view.latest("action", names)) == names


def test_a_reused_ticker_is_whoever_had_it_on_the_day(after):
    records = [
        security("OLD", ticker="ABC"),
        security("OLD", ticker="XYZ", since=march(6)),
        security("NEW", ticker="ABC", since=march(11)),
    ]
    directory = Directory.of(after(*map(SecurityRecord, records)))
    assert [directory.find("ABC", march(day)) for day in (5, 6, 11)] == [["OLD"], [], ["NEW"]]
    assert (directory.is_dated("ABC"), directory.is_dated("ACME")) == (True, False)


def test_a_ticker_taken_over_outranks_an_id_spelled_the_same():
    directory = Directory([security("ABC"), security("NEW", ticker="ABC", since=march(11))])
    assert [directory.identify("ABC", march(day)) for day in (8, 11)] == ["ABC", "NEW"]


def test_a_ticker_that_comes_back_is_its_first_holders_again():
    directory = Directory(
        [
            security("ONE", ticker="ABC"),
            security("ONE", ticker="XYZ", since=march(4)),
            security("TWO", ticker="ABC", since=march(5)),
            security("ONE", ticker="ABC", since=march(11)),
        ]
    )
    assert [directory.find("ABC", march(day)) for day in (1, 5, 11)] == [["ONE"], ["TWO"], ["ONE"]]


def test_later_particulars_add_to_the_earlier_ones():
    directory = Directory(
        [security("A", country="NL", since=march(6)), security("A", name="Acme", country="DE")]
    )
    particulars = [directory.on("A", march(day)) for day in (5, 6)]
    assert [(p.name, p.country) for p in particulars] == [("Acme", "DE"), ("Acme", "NL")]


@pytest.mark.parametrize(
    ("name", "cause"), [("ABC", "could be any of ONE, TWO"), ("ABCD", "Did you mean ABC")]
)
def test_a_name_that_is_not_one_securitys_is_refused(name, cause):
    directory = Directory([security("ONE", ticker="ABC"), security("TWO", ticker="ABC")])
    with pytest.raises(Refusal, match=cause):
        directory.identify(name)
