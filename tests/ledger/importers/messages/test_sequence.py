"""One sender's messages about one event, in any order and however often."""

from itertools import permutations

import pytest
from attrs import evolve

from ledger.importers.messages import register
from ledger.importers.messages.meaning import figures
from tests.ledger.importers.messages.inbox import Inbox
from tests.ledger.importers.messages.writing import (
    ACME,
    BOLT,
    RIGHTS,
    STRANGER,
    Event,
    Option,
    mt564,
    seev,
)


def later(day, function="REPL", amount="2", **changes):
    changes = {"id": f"M{day}", "prepared": f"2024-02-{day:02}T09:00:00", **changes}
    return Event(function=function, **{"options": Option(gross=f"EUR {amount}"), **changes})


def pays(amount):
    return [f"ACME pays an ordinary dividend of EUR {amount} a share, ex-date 2024-03-06"]


NEW, SECOND, THIRD = Event(), later(2, amount="2.5"), later(3, amount="3")
WITHDRAWN = later(4, "WITH", options=(), dates={})


@pytest.mark.parametrize("standard", [mt564, seev])
def test_messages_announce_amend_and_cancel_one_action(desk, standard):
    Inbox(desk, standard).one_by_one(NEW, SECOND, WITHDRAWN)
    with desk.journal() as journal:
        view = journal.view()
        entries = list(view.entries([row.entry for row in view.history("action", key="EV1")]))
    assert [entry.label for entry in entries] == ["action", "action_amended", "action_cancelled"]
    assert entries[1].envelope.reason.endswith("replacement M2 from CUSTDEFF")


@pytest.mark.parametrize("order", list(permutations([NEW, SECOND, THIRD])))
def test_the_latest_holds_whatever_the_order_and_a_repeat_appends_nothing(inbox, order):
    inbox.one_by_one(*order)
    head = inbox.desk.head()
    inbox.receive(*order)
    assert (inbox.in_force(), inbox.desk.head()) == (pays(3), head)


@pytest.mark.parametrize("order", list(permutations([mt564(NEW), mt564(SECOND), seev(WITHDRAWN)])))
def test_a_withdrawal_holds_whatever_the_order_and_the_standard(inbox, order):
    inbox.one_by_one(*order)
    assert (inbox.actions(), inbox.statuses()) == ({}, {"EV1": "withdrawn"})


def test_links_outrank_times(inbox):
    inbox.receive(THIRD, evolve(SECOND, follows="M3"))
    assert inbox.in_force() == pays(2.5)


def test_a_replacement_follows_the_new_message_without_any_time(inbox):
    inbox.one_by_one(evolve(SECOND, prepared=""), evolve(NEW, prepared=""))
    assert inbox.in_force() == pays(2.5)


def test_replacements_in_no_known_order_are_held(inbox):
    said = inbox.receive(SECOND, evolve(THIRD, prepared=SECOND.prepared))
    assert "nothing says which of them holds" in said
    assert inbox.in_force() == []


def test_an_event_announced_again_after_its_withdrawal_is_held(inbox):
    inbox.one_by_one(NEW, WITHDRAWN, later(9, "NEWM"))
    assert (inbox.in_force(), inbox.statuses()) == ([], {"EV1": "held"})


def test_a_replacement_completes_a_held_event_or_takes_its_date_back(inbox):
    inbox.receive(Event(dates={"XDTE": "UKWN"}))
    assert inbox.actions()["EV1"].endswith("[provisional, lacks ex_date]")
    inbox.receive(SECOND)
    assert inbox.in_force() == pays(2.5)
    inbox.receive(later(3, dates={"XDTE": "UKWN"}))
    assert (inbox.in_force(), inbox.statuses()) == ([], {"EV1": "held"})


def test_a_damaged_replacement_changes_nothing_until_it_comes_whole(inbox):
    inbox.one_by_one(NEW, mt564(SECOND)[:-20])
    assert inbox.in_force() == pays(2)
    assert "EV1 stays in force" in inbox.events()["EV1"].reason
    inbox.receive(SECOND)
    assert (inbox.in_force(), inbox.statuses()) == (pays(2.5), {"EV1": "applied"})


def test_a_reminder_counts_only_for_what_it_changes(inbox):
    inbox.one_by_one(NEW, later(2, "RMDR", options=()))
    assert (inbox.in_force(), inbox.statuses()) == (pays(2), {"EV1": "applied"})
    inbox.receive(later(3, "REPE", "2.2", dates={}))
    assert (inbox.in_force(), inbox.statuses()) == (pays(2), {"EV1": "held"})
    inbox.receive(later(4, "REPE", "2.2"))
    assert inbox.in_force() == pays(2.2)


def test_a_cancelled_payment_advice_or_a_confirmation_leaves_the_event_alone(inbox):
    confirmation = mt564(later(3, "NEWM", "9")).replace("I564", "I566")
    inbox.one_by_one(NEW, later(2, "CANC", marks={"ADDB": "CAPA"}), confirmation)
    assert inbox.in_force() == pays(2)


def test_a_message_without_a_header_joins_its_event(inbox):
    inbox.one_by_one(seev(NEW), seev(WITHDRAWN).partition("\n")[2])
    assert inbox.actions() == {}


def test_a_reference_is_its_senders_own(inbox):
    inbox.one_by_one(NEW, Event(sender="BANKFRPP", isin=BOLT), WITHDRAWN)
    assert list(inbox.actions()) == ["EV1-2"]


@pytest.mark.parametrize("step", [1, -1])
def test_a_replacement_may_correct_the_security(inbox, step):
    inbox.one_by_one(*[Event(isin=BOLT), SECOND][::step])
    assert inbox.in_force() == pays(2.5)


def test_one_reference_may_be_announced_for_two_securities(inbox):
    inbox.one_by_one(NEW, Event(isin=BOLT, id="B1"), WITHDRAWN)
    assert [words.split()[0] for words in inbox.in_force()] == ["BOLT"]


def test_events_without_a_reference_stay_apart(inbox):
    june = later(2, "NEWM", reference="NONREF", dates={"XDTE": "2024-06-06"})
    inbox.one_by_one(Event(reference="NONREF"), june)
    assert len(inbox.in_force()) == 2


def test_no_message_amends_what_a_person_amended(inbox):
    inbox.receive(SECOND)
    inbox.desk.ok("amend EV1 --amount 2.4 --reason checked")
    inbox.receive(NEW, SECOND)
    assert (inbox.in_force(), inbox.statuses()) == (pays(2.4), {"EV1": "settled"})
    assert "conflict: amount is EUR 3 here and EUR 2.4 in the ledger" in inbox.receive(THIRD)
    assert inbox.in_force() == pays(2.4)


def test_a_withdrawal_cancels_an_amended_action_too(inbox):
    inbox.receive(NEW)
    inbox.desk.ok("amend EV1 --amount 2.4 --reason checked")
    inbox.receive(WITHDRAWN)
    assert inbox.actions() == {}


def test_no_message_revives_what_a_person_cancelled(inbox):
    inbox.receive(NEW)
    inbox.desk.ok("cancel EV1 --reason mistaken")
    inbox.receive(NEW, SECOND)
    assert (inbox.actions(), inbox.statuses()) == ({}, {"EV1": "conflict"})


def test_importing_the_missing_security_releases_a_held_event(inbox):
    inbox.receive(Event("SOFF", Option("SECU", isin=STRANGER, adex="1/2")))
    assert inbox.in_force() == []
    inbox.receive(securities=f"security,currency,isin\nCHILD,EUR,{STRANGER}")
    assert inbox.in_force() == ["ACME spins off CHILD, 1 for each 2 held, ex-date 2024-03-06"]


@pytest.mark.parametrize("standard", [mt564, seev])
@pytest.mark.parametrize("step", [1, -1])
def test_the_distribution_and_the_exercise_of_rights_are_one_issue(desk, standard, step):
    distribution = Event("RHDI", Option("SECU", isin=RIGHTS, adex="1/1"))
    buying = Option("EXER", isin=ACME, newo="2/7", gives_up=RIGHTS, paid="EUR 60")
    exercise = Event("EXRI", (buying, Option("LAPS")), {}, isin=RIGHTS, reference="EV2", id="M2")
    inbox = Inbox(desk, standard)
    inbox.one_by_one(*[distribution, exercise][::step])
    assert inbox.in_force() == [
        "ACME offers rights, 2 for each 7 held, at EUR 60, ex-date 2024-03-06"
    ]
    assert inbox.statuses() == {"EV1": "applied", "EV2": "skipped"}
    inbox.receive(evolve(exercise, function="WITH", id="M3"))
    assert inbox.in_force() == []


def test_a_long_import_names_only_the_events_that_wait_for_a_person(inbox):
    yearly = [Event(reference=f"Y{y}", dates={"XDTE": f"{y}-03-06"}) for y in range(2000, 2024)]
    said = inbox.receive("\n".join(map(mt564, [*yearly, Event(dates={})])))
    assert "EV1 held: it lacks: ex-date\n25 events: 24 applied, 1 held." in said
    assert "Y2000" not in said


def test_rights_that_buy_another_security_are_held(inbox):
    distribution = Event("RHDI", Option("SECU", isin=RIGHTS, adex="1/1"))
    buying = Option("EXER", isin=BOLT, newo="2/7", gives_up=RIGHTS, paid="EUR 60")
    inbox.receive(distribution, Event("EXRI", buying, {}, isin=RIGHTS, reference="EV2", id="M2"))
    assert inbox.in_force() == []
    assert "the rights buy another security" in inbox.events()["EV1"].reason


@pytest.mark.parametrize("step", [1, -1])
def test_two_official_references_are_two_events_however_alike(inbox, step):
    premium = Event("SHPR", reference="EV2", id="M2", official="DE2")
    second = Event(reference="B1", sender="BANKFRPP", official="DE3")
    inbox.one_by_one(*[Event(official="DE1"), premium, second][::step])
    assert len(inbox.in_force()) == 3


def test_rereading_mends_what_an_earlier_reader_got_wrong(inbox, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(figures, "reasons_to_hold", lambda *_: [])
        doubtful = Event(marks={"DIVI": "REIN"})
        inbox.receive(doubtful, evolve(doubtful, reference="EV2", id="M2", isin=BOLT))
    inbox.desk.ok("amend EV2 --amount 2.4 --reason checked")
    inbox.desk.ok("messages reread --reason Upgraded")
    assert inbox.statuses() == {"EV1": "held", "EV2": "settled"}
    assert [words.split()[0] for words in inbox.in_force()] == ["BOLT"]
    assert "Nothing new" in inbox.desk.ok("messages reread --reason Again").err


def test_rereading_parts_two_events_that_were_taken_for_one(inbox, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(register, "_are_two_events", lambda *_: False)
        other = Event("SHPR", reference="EV2", sender="BANKFRPP", official="DE2")
        inbox.one_by_one(Event(official="DE1"), other)
    assert list(inbox.actions()) == ["EV1"]
    inbox.desk.ok("messages reread --reason Upgraded")
    assert inbox.actions() == {
        "EV1": pays(2)[0],
        "EV2": "ACME returns capital of EUR 2 a share, ex-date 2024-03-06",
    }
