"""Several sources for one event, and what a person decides between them."""

import random

import pytest
from attrs import evolve

from tests.ledger.importers.messages.test_sequence import NEW, SECOND, WITHDRAWN, pays
from tests.ledger.importers.messages.writing import (
    ACME,
    CROWN,
    STRANGER,
    Event,
    Option,
    seev,
)

TABLE = "id,type,security,ex_date,amount,currency\nDIV,cash_dividend,ACME,2024-03-06,2,EUR"


def elsewhere(event, **changes):
    return seev(evolve(event, sender="BANKFRPP", reference="B7", **changes))


def test_sources_that_agree_pay_once(inbox):
    inbox.one_by_one(NEW, elsewhere(NEW, options=Option(gross="EUR 2.000")))
    assert (inbox.in_force(), inbox.statuses()) == (pays(2), {"EV1": "applied", "B7": "applied"})


@pytest.mark.parametrize(
    ("changes", "difference"),
    [
        ({"options": Option(gross="EUR 2.1")}, "amount is EUR 2.1 here and EUR 2 in the ledger"),
        ({"dates": {"XDTE": "2024-03-07"}}, "date is 2024-03-07 here and 2024-03-06"),
        ({"marks": {"DIVI": "SPEC"}}, "type is special_dividend here and cash_dividend"),
    ],
)
def test_sources_that_disagree_are_a_conflict_and_the_first_stays(inbox, changes, difference):
    inbox.receive(NEW)
    assert f"B7 conflict: {difference}" in inbox.receive(elsewhere(NEW, **changes))
    assert inbox.in_force() == pays(2)


def test_a_split_and_a_bonus_issue_with_one_effect_are_one_event(inbox):
    bonus = Event("BONU", Option("SECU", isin=ACME, adex="1/1"))
    inbox.one_by_one(Event("SPLF", Option("SECU", isin=ACME, newo="2/1")), elsewhere(bonus))
    assert (len(inbox.in_force()), inbox.statuses()["B7"]) == (1, "conflict")


def test_an_official_reference_ties_events_together_or_keeps_them_apart(inbox):
    inbox.receive(evolve(NEW, official="DE1"))
    inbox.receive(elsewhere(NEW, official="DE1", dates={"XDTE": "2024-06-03"}))
    inbox.receive(evolve(NEW, reference="EV2", official="DE2"))
    assert inbox.statuses() == {"EV1": "applied", "EV2": "applied", "B7": "conflict"}
    assert inbox.in_force() == pays(2) * 2


def test_an_ordinary_and_a_special_dividend_are_two_payments(inbox):
    inbox.receive(NEW, elsewhere(NEW, marks={"DIVI": "SPEC"}, options=Option(gross="EUR 4")))
    assert len(inbox.in_force()) == 2


def test_a_change_applies_once_every_source_has_it(inbox):
    inbox.one_by_one(NEW, elsewhere(NEW), SECOND)
    assert (inbox.in_force(), inbox.statuses()["EV1"]) == (pays(2), "conflict")
    inbox.receive(elsewhere(SECOND))
    assert (inbox.in_force(), set(inbox.statuses().values())) == (pays(2.5), {"applied"})


def test_a_withdrawal_applies_once_every_source_has_it(inbox):
    inbox.one_by_one(NEW, elsewhere(NEW), WITHDRAWN)
    assert (inbox.in_force(), inbox.statuses()["EV1"]) == (pays(2), "conflict")
    inbox.receive(elsewhere(WITHDRAWN))
    assert (inbox.actions(), set(inbox.statuses().values())) == ({}, {"withdrawn"})


def test_an_event_gives_way_once_it_turns_out_to_be_another(inbox):
    inbox.one_by_one(
        NEW, elsewhere(NEW, dates={"XDTE": "UKWN"}), elsewhere(SECOND, options=NEW.options)
    )
    assert list(inbox.actions()) == ["EV1"]


@pytest.mark.parametrize("step", [1, -1])
def test_an_event_reissued_under_a_new_reference_pays_once(inbox, step):
    reissue = [evolve(WITHDRAWN, function="CANC"), evolve(SECOND, function="NEWM", reference="EV2")]
    inbox.one_by_one(NEW, *reissue[::step])
    assert (inbox.in_force(), inbox.statuses()) == (
        pays(2.5),
        {"EV1": "withdrawn", "EV2": "applied"},
    )


@pytest.mark.parametrize("order", ["table first", "message first", "together"])
def test_a_table_and_a_message_pay_once(inbox, order):
    if order == "table first":
        inbox.receive(actions=TABLE)
    if order == "message first":
        inbox.receive(NEW)
    inbox.receive(NEW, actions=TABLE)
    assert (list(inbox.actions()), inbox.statuses()) == (["DIV"], {"EV1": "applied"})


def test_a_table_takes_over_from_every_source(inbox):
    inbox.one_by_one(NEW, elsewhere(NEW))
    inbox.receive(actions=TABLE)
    assert (list(inbox.actions()), set(inbox.statuses().values())) == (["DIV"], {"applied"})


def test_no_message_changes_an_action_from_a_table(inbox):
    inbox.receive(actions=TABLE)
    for message in (SECOND, WITHDRAWN):
        inbox.receive(message)
        assert (inbox.in_force(), inbox.statuses()) == (pays(2), {"EV1": "conflict"})


def test_pounds_agree_with_pence(inbox):
    inbox.receive(actions="id,type,security,ex_date,amount\nD,cash_dividend,CROWN,2024-03-06,12.5")
    inbox.receive(Event(isin=CROWN, options=Option(gross="GBP 0.125")))
    assert (list(inbox.actions()), inbox.statuses()) == (["D"], {"EV1": "applied"})


@pytest.mark.parametrize(("decision", "amount"), [("complete", 2.5), ("dismiss", 2)])
def test_a_person_settles_a_conflict(inbox, decision, amount):
    inbox.one_by_one(NEW, elsewhere(SECOND))
    inbox.desk.ok(f"messages {decision} B7 --reason checked")
    inbox.receive(NEW, elsewhere(SECOND), elsewhere(NEW))
    assert (inbox.in_force(), inbox.desk.rows("messages held")) == (pays(amount), [])


def test_one_senders_two_equal_payments_need_a_person(inbox):
    inbox.one_by_one(NEW, evolve(NEW, reference="EV2", id="M2"))
    assert (inbox.in_force(), inbox.statuses()["EV2"]) == (pays(2), "conflict")
    inbox.desk.ok("messages complete EV2 --separate --reason halves")
    assert (inbox.in_force(), inbox.desk.rows("messages held")) == (pays(2) * 2, [])


def test_a_person_gives_what_a_message_lacks(inbox):
    inbox.receive(Event(isin=STRANGER, dates={}))
    assert "no security" in inbox.desk.refused("messages complete EV1 --reason checked")
    assert "lacks ex_date" in inbox.desk.refused("messages complete EV1 --security ACME --reason x")
    inbox.desk.ok("messages complete EV1 --security ACME --ex-date 2024-03-06 --reason checked")
    assert (inbox.in_force(), inbox.statuses()) == (pays(2), {"EV1": "settled"})
    assert "waits for no decision" in inbox.desk.refused("messages dismiss EV1 --reason again")


def test_a_late_older_message_does_not_reopen_a_decision(inbox):
    inbox.receive(evolve(SECOND, isin=STRANGER, dates={}))
    inbox.desk.ok("messages complete EV1 --security ACME --ex-date 2024-03-06 --reason checked")
    inbox.receive(Event(isin=STRANGER))
    assert (inbox.in_force(), inbox.statuses()) == (pays(2.5), {"EV1": "settled"})


def test_a_person_types_the_terms_of_a_message_in_prose(inbox):
    inbox.receive(Event("OTHR", (), prose="TWO SHARES BECOME ONE"))
    assert "Give --type" in inbox.desk.refused("messages complete EV1 --reason read")
    inbox.desk.ok(
        "messages complete EV1 --type split --new 1 --old 2 --ex-date 2024-03-06 --reason x"
    )
    assert inbox.in_force() == ["ACME splits: each 2 shares become 1, ex-date 2024-03-06"]


def test_completing_an_event_never_pays_a_recorded_one_again(inbox):
    inbox.receive(Event(dates={}), actions=TABLE)
    refusal = inbox.desk.refused("messages complete EV1 --ex-date 2024-03-06 --reason checked")
    assert "already has this event, as DIV" in refusal


def test_amending_the_provisional_action_ends_the_hold(inbox):
    inbox.receive(Event(dates={}))
    inbox.desk.ok("amend EV1 --ex-date 2024-03-06 --no-provisional --reason checked")
    assert (inbox.in_force(), inbox.statuses()) == (pays(2), {"EV1": "settled"})


def test_dismissing_cancels_the_provisional_action(inbox):
    inbox.receive(Event(dates={}))
    inbox.desk.ok("messages dismiss EV1 --reason rumour")
    assert (inbox.actions(), inbox.statuses()) == ({}, {"EV1": "dismissed"})


def test_any_traffic_about_one_dividend_pays_at_most_once_and_repeats_append_nothing(inbox):
    chance = random.Random(31)
    for month in range(1, 13):
        traffic = [
            Event(
                options=Option(gross=chance.choice(["EUR 2", "EUR 2", "EUR 3", "UKWN"])),
                dates={"XDTE": chance.choice([f"2024-{month:02}-06"] * 4 + ["UKWN"])},
                sender=sender,
                reference=f"{sender[0]}{month}",
                function=chance.choice(["REPL"] * 4 + ["RMDR", "WITH", "CANC"]) if n else "NEWM",
                id=f"M{n}",
                prepared=f"2023-12-0{n + 1}T09:00:00",
            )
            for sender in ("CUSTDEFF", "BANKFRPP")
            for n in range(3)
        ]
        chance.shuffle(traffic)
        inbox.one_by_one(*traffic)
        head = inbox.desk.head()
        inbox.receive(*traffic)
        assert inbox.desk.head() == head
        assert sum(f"2024-{month:02}-06" in words for words in inbox.in_force()) <= 1
