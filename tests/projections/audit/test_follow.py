"""Other systems follow the ledger from an entry on."""

import csv
import json
import signal
import subprocess
from contextlib import contextmanager
from itertools import islice
from threading import Event, Timer

import pytest

from ledger.drafts import Draft
from ledger.events.control import FORMAT, Format
from projections import api
from tests.desk import ROOT
from tests.faults.processes import EXDATE, PATIENCE
from tests.ledger.stores.test_contract import add, security


@pytest.fixture
def stop():
    """Ends a test that waits for an entry in vain."""
    stop = Event()
    patience = Timer(PATIENCE, stop.set)
    patience.start()
    yield stop
    patience.cancel()


def numbers(rows, count=None):
    return [row.entry for row in islice(rows, count)]


def test_every_entry_comes_once_and_in_order(any_desk, stop):
    with any_desk.journal() as writer, any_desk.journal() as journal:
        add(writer, security("A"), security("B"))
        rows = api.follow(journal, after=2, stop=stop)
        assert numbers(rows, 1) == [3]
        add(writer, security("C"), security("D"))
        add(writer, security("E"))
        assert numbers(rows, 3) == [4, 5, 6]
        stop.set()
        assert numbers(rows) == []


def test_a_filter_knows_of_entries_before_the_one_it_resumes_at(desk, stop):
    desk.ok("import", ROOT / "fixtures" / "overlays" / "basket")
    with desk.journal() as journal:
        rows = api.follow(journal, after=journal.head(), security="ALDER", stop=stop)
        desk.load(securities="security,currency\nOTHER,EUR")
        desk.ok("cancel ALDER-DIV --reason Undeclared")  # This entry does not name ALDER.
        assert next(rows).type == "action_cancelled"


def test_a_position_that_the_ledger_has_not_reached_is_refused(desk):
    with desk.journal() as journal, pytest.raises(api.Refusal, match="no entry 2"):
        api.follow(journal, after=2)


def test_it_stops_when_a_later_release_writes(desk, stop):
    with desk.journal() as journal:
        rows = api.follow(journal, stop=stop)
        assert numbers(rows, 1) == [1]
        journal.append(journal.view(), [Draft(Format(FORMAT + 1))])
        with pytest.raises(api.Refusal, match="Upgrade"):
            next(rows)


@contextmanager
def following(desk, *options):
    command = [*EXDATE, "--ledger", desk.location, "log", "--follow", *options]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        patience = Timer(PATIENCE, process.kill)
        patience.start()
        try:
            yield process.stdout
        finally:
            process.send_signal(signal.SIGINT)
            status = process.wait()
            patience.cancel()
    assert status == 0


@pytest.mark.parametrize(
    ("options", "read"),
    [
        ("--since 3", lambda lines: (line.split()[0] for line in lines)),
        ("--tail 1 --format csv", lambda lines: (row["entry"] for row in csv.DictReader(lines))),
        ("--since 3 --format json", lambda lines: (json.loads(x)["entry"] for x in lines)),
        ("--tail 1 --stored", lambda lines: (json.loads(x)["entry"]["number"] for x in lines)),
    ],
    ids=["table", "csv", "json", "stored"],
)
def test_the_command_prints_each_entry_as_it_comes(desk, options, read):
    with desk.journal() as writer:
        add(writer, security("A"), security("B"))
        with following(desk, *options.split()) as lines:
            printed = map(int, read(lines))
            assert next(printed) == 3
            add(writer, security("C"))
            assert next(printed) == 4


def test_the_past_cannot_be_followed(desk):
    assert desk.run("log --follow --known-at 1").status == 2
