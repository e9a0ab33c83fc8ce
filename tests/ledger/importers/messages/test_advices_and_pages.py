"""Only a whole notification sets terms: no advice to one account does, and no single page."""

from itertools import permutations

import pytest
from attrs import evolve

from tests.ledger.importers.messages.inbox import Inbox
from tests.ledger.importers.messages.test_meaning import EFFECTIVE, optional, shares
from tests.ledger.importers.messages.test_sequence import NEW, later, pays
from tests.ledger.importers.messages.writing import BOLT, Event, Option, mt564, seev

ADVICE = {"ADDB": "CAPA"}
IN_SHARES, IN_CASH = shares(BOLT, newo="1/2"), optional(offered="EUR 120")
MERGER = Event("MRGR", (IN_SHARES, IN_CASH), EFFECTIVE, participation="CHOS")
BY_BOLT = [
    "ACME is taken over by BOLT, for 1 of the bidder's shares for each 2 held, ex-date 2024-03-06"
]
MARCH = "2024-03-01T09:00:00"
both_orders = pytest.mark.parametrize("step", [1, -1])


def after_the_merger(**changes):
    return evolve(MERGER, id="M2", prepared="2024-02-02T09:00:00", **changes)


@both_orders
@pytest.mark.parametrize("code", ["CAPA", "CLAI", "TAXR"])
def test_an_advice_leaves_a_special_dividend_special(inbox, step, code):
    special = Event(marks={"DIVI": "SPEC"})
    inbox.one_by_one(*[special, later(2, "NEWM", marks={"ADDB": code})][::step])
    assert inbox.in_force() == ["ACME pays a special dividend of EUR 2 a share, ex-date 2024-03-06"]
    assert inbox.statuses() == {"EV1": "applied"}


@both_orders
@pytest.mark.parametrize(("function", "marks"), [("NEWM", ADVICE), ("REPL", ADVICE), ("REPE", {})])
def test_one_account_s_election_leaves_the_default_in_force(inbox, step, function, marks):
    elected = after_the_merger(function=function, marks=marks, options=IN_CASH)
    inbox.one_by_one(*[MERGER, elected][::step])
    assert (inbox.in_force(), inbox.statuses()) == (BY_BOLT, {"EV1": "applied"})


def test_an_advice_alone_is_held(inbox):
    assert "only a payment advice" in inbox.receive(Event(marks=ADVICE))
    assert inbox.in_force() == []


def test_an_advice_that_pays_another_rate_calls_a_person_and_changes_nothing(inbox):
    inbox.one_by_one(NEW, later(2, "NEWM", "2.5", marks=ADVICE))
    assert (inbox.in_force(), inbox.statuses()) == (pays(2), {"EV1": "held"})
    assert "a payment advice has EUR 2.5 as the amount" in inbox.events()["EV1"].reason


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_cancelling_an_advice_leaves_the_event(inbox, order):
    messages = [NEW, later(2, "NEWM", marks=ADVICE), later(3, "CANC", follows="M2")]
    inbox.one_by_one(*(messages[n] for n in order))
    assert (inbox.in_force(), inbox.statuses()) == (pays(2), {"EV1": "applied"})


@both_orders
@pytest.mark.parametrize("standard", [mt564, seev])
def test_pages_are_one_notification_and_wait_for_each_other(desk, standard, step):
    first = evolve(MERGER, page="1/MORE", options=IN_SHARES)
    second = after_the_merger(page="2/LAST", follows="M1", options=IN_CASH)
    one, other = [first, second][::step]
    inbox = Inbox(desk, standard)
    assert "has not come" in inbox.receive(one)
    assert inbox.in_force() == []
    inbox.receive(other)
    assert (inbox.in_force(), inbox.statuses()) == (BY_BOLT, {"EV1": "applied"})


@both_orders
def test_a_replacement_counts_once_all_its_pages_have_come(inbox, step):
    first = later(2, page="1/MORE", follows="M1", options=())
    second = later(3, page="2/LAST", follows="M2", dates={}, options=Option(gross="EUR 3"))
    one, other = [first, second][::step]
    inbox.one_by_one(NEW, one)
    assert (inbox.in_force(), inbox.statuses()) == (pays(2), {"EV1": "held"})
    inbox.receive(other)
    assert (inbox.in_force(), inbox.statuses()) == (pays(3), {"EV1": "applied"})


@pytest.mark.parametrize("function", ["NEWM", "REPE"])
def test_only_a_replacement_can_change_the_default(inbox, function):
    swapped = (evolve(IN_SHARES, default=False), evolve(IN_CASH, default=True))
    inbox.one_by_one(MERGER, after_the_merger(function=function, options=swapped))
    assert (inbox.in_force(), inbox.statuses()) == (BY_BOLT, {"EV1": "held"})
    inbox.receive(evolve(MERGER, function="REPL", id="M3", options=swapped, prepared=MARCH))
    assert inbox.in_force() == [
        "ACME is taken over, for EUR 120 a share in cash, ex-date 2024-03-06"
    ]


def test_a_cancellation_waits_for_the_message_that_it_names(inbox):
    inbox.one_by_one(NEW, later(3, "CANC", follows="M2"))
    assert (inbox.in_force(), inbox.statuses()) == (pays(2), {"EV1": "held"})
    inbox.receive(later(2))
    assert (inbox.in_force(), inbox.statuses()) == ([], {"EV1": "withdrawn"})


def test_a_cancellation_may_name_any_page(inbox):
    pages = [evolve(NEW, page="1/MORE"), later(2, "NEWM", page="2/LAST", follows="M1")]
    inbox.one_by_one(*pages, later(3, "CANC", follows="M2"))
    assert (inbox.in_force(), inbox.statuses()) == ([], {"EV1": "withdrawn"})
