"""The work that no single command does, as processes of their own.

usage: hash LEDGER              read and hash every entry and its row of the lookup
       command WORD...          run an exdate command
       daily SOURCE TARGET      record and publish the source's market one day at a time

Each ends with a line that says how many entries of closes it read from the ledger.
"""

import sys
from collections import defaultdict
from hashlib import sha256

from ledger.events import topic_of
from ledger.events.market import Closes
from ledger.journal import Journal
from ledger.stores.sqlite import SQLiteStore
from ledger.stores.store import STREAM

PAGE = 500
STATES = (
    "SELECT state FROM stored_events "
    "WHERE originator_id = ? AND originator_version > ? AND originator_version <= ?"
)


def count_closes():
    """From now on, keep the number of each entry of closes that is fetched."""
    fetched, select, topic = [], SQLiteStore.select, topic_of(Closes)

    def counting(store, query, values=()):
        rows = select(store, query, values)
        if "FROM stored_events" in query:
            fetched.extend(row[0] for row in rows if topic in row)
        return rows

    SQLiteStore.select = counting
    return fetched


def hash_all(ledger):
    with Journal.open(ledger) as journal:
        select = journal.store.select
        for after in range(0, journal.view().entry, PAGE):
            page = (after, after + PAGE)
            for (state,) in select(STATES, (STREAM, *page)):
                sha256(state).digest()
            for row in select("SELECT * FROM lookup WHERE entry > ? AND entry <= ?", page):
                sha256(repr(row).encode()).digest()


def command(*words):
    from cli.main import main

    try:
        main(words)
    except SystemExit as ending:
        if ending.code:
            raise


def daily(source, target):
    from ledger.events.actions import ActionRecord
    from ledger.events.indices import BasketRecord
    from ledger.recording import record
    from projections.decisions.publish import publish

    at_launch, by_day = [], defaultdict(list)
    with Journal.open(source) as journal:
        for entry in journal.view().entries():
            is_daily = isinstance(entry.fact, Closes | ActionRecord | BasketRecord)
            (by_day[entry.fact.filing().day] if is_daily else at_launch).append(entry.fact)
    by_day[min(by_day)] += at_launch
    with Journal.create(target, "ops") as journal:
        for day, facts in sorted(by_day.items()):
            record(journal, lambda _, facts=facts: facts)
            outcome = publish(journal, through=day, accept_all=True, reason="benchmark")
            assert outcome.published == {"B1": [day]}, outcome.problems


if __name__ == "__main__":
    task, *arguments = sys.argv[1:]
    fetched = count_closes()
    {"hash": hash_all, "command": command, "daily": daily}[task](*arguments)
    print(len(fetched))
