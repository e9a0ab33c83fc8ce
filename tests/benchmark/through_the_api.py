"""The work that no single command does, as processes of their own.

usage: replay LEDGER INDEX...   replay some indices together
       command WORD...          run an exdate command
       daily SOURCE TARGET      record and publish the source's market one day at a time

The first two end with a line that says how many entries of closes they read from the ledger.
"""

import sys
from collections import defaultdict, deque

from ledger.events import topic_of
from ledger.events.market import Closes
from ledger.journal import Journal
from ledger.stores.sqlite import SQLiteStore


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


def replay(ledger, *indices):
    from projections.replay import days

    with Journal.open(ledger) as journal:
        deque(days.replay(journal.view(), indices), maxlen=0)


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
    {"replay": replay, "command": command, "daily": daily}[task](*arguments)
    print(len(fetched))
