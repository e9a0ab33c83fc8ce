"""Many people at one ledger at the same moment."""

from collections import Counter
from decimal import Decimal

from ledger.events.actions import ActionRecord
from ledger.events.reference import SecurityRecord
from tests.desk import Desk
from tests.faults.market import market, publication, table
from tests.faults.processes import CONTEXT, PATIENCE, Apart

WRITERS = range(8)


def all_at_once(desk, commands_of_each):
    start = CONTEXT.Barrier(len(commands_of_each), timeout=PATIENCE)
    writers = [Apart(desk, *commands, mishap=start.wait) for commands in commands_of_each]
    return [outcome for writer in writers for outcome in writer.outcomes()]


def dividend(id, amount):
    return (f"announce cash_dividend A --id {id} --ex-date 2024-03-06 --amount {amount}",)


def recorded_actions(desk):
    with desk.journal() as journal:
        facts = (entry.fact for entry in journal.view().entries())
        return [fact.action for fact in facts if isinstance(fact, ActionRecord)]


def test_every_acknowledged_entry_of_eight_writers_is_there_once(any_desk):
    any_desk.load(securities="security,currency\nA,EUR")
    ids = [[f"W{writer}-{n}" for n in range(4)] for writer in WRITERS]
    outcomes = all_at_once(any_desk, [[dividend(id, 1) for id in own] for own in ids])
    assert [outcome.status for outcome in outcomes] == [0] * 32
    assert sorted(a.id for a in recorded_actions(any_desk)) == [id for own in ids for id in own]
    any_desk.ok("verify")


def test_of_eight_contradicting_entries_only_one_passes(any_desk):
    any_desk.load(securities="security,currency\nA,EUR")
    outcomes = all_at_once(any_desk, [[dividend("D", writer + 1)] for writer in WRITERS])
    statuses = [outcome.status for outcome in outcomes]
    assert Counter(statuses) == {0: 1, 1: 7}
    assert [a.amount for a in recorded_actions(any_desk)] == [Decimal(statuses.index(0) + 1)]


def test_two_people_who_publish_the_same_days_publish_them_once(any_desk, desk):
    for each in (any_desk, desk):
        each.load(**market())
    desk.ok(*publication("X"))
    outcomes = all_at_once(any_desk, [[publication("X")]] * 2)
    assert [outcome.status for outcome in outcomes] == [0, 0]
    assert any_desk.head() == desk.head()
    any_desk.ok("verify")


def test_of_eight_who_start_a_ledger_one_does(tmp_path, location):
    desk = Desk(tmp_path, location)
    outcomes = all_at_once(desk, [[("init",)] for _ in WRITERS])
    assert Counter(outcome.status for outcome in outcomes) == {0: 1, 1: 7}
    assert all("already" in outcome.err for outcome in outcomes if outcome.status), outcomes
    assert desk.head() == 1


def test_a_reader_never_sees_part_of_a_batch(any_desk):
    batches = [[(f"S{batch}-{n}", "EUR") for n in range(25)] for batch in range(10)]
    folders = [any_desk.write(securities=table("security,currency", rows)) for rows in batches]
    seen = []
    with any_desk.journal() as reader:
        writer = Apart(any_desk, *(("import", folder) for folder in folders))
        while writer.is_running() and len(seen) < 20_000:
            seen.append(len(reader.view().history(SecurityRecord.kind)))
        assert [outcome.status for outcome in writer.outcomes()] == [0] * 10
        seen.append(len(reader.view().history(SecurityRecord.kind)))
    assert seen == sorted(seen)
    assert set(seen) <= set(range(0, 251, 25))
    assert seen[-1] == 250


def test_readers_who_share_a_cache_with_a_writer_get_the_same_levels(any_desk):
    any_desk.load(**market())
    query = (f"levels X --exact --format csv --known-at {any_desk.head()}",)
    amendments = [(f"amend D{n} --amount 1 --reason test",) for n in (40, 20, 5)]
    outcomes = all_at_once(any_desk, [[query] * 3, [query] * 3, [query] * 3, amendments])
    assert [outcome.status for outcome in outcomes] == [0] * 12
    assert {outcome.out for outcome in outcomes[:9]} == {any_desk.ok(*query).out}
