"""A market of one size on disk: its files, and the ledgers made from them. All are kept."""

import csv
import json
import os
import shutil
import sys
from functools import cached_property, reduce
from operator import add
from pathlib import Path

from attrs import frozen

from tests.benchmark.timing import exdate, run, through_the_api

PEERS = Path(__file__).parent / "peers"
INDEX_DAYS_IN_A_BATCH = 25_000
"""A publication is held in memory until it is appended, so a long history goes in parts."""
ACCEPTING = ("--accept-all", "--reason", "benchmark")


def say(text):
    print(text, file=sys.stderr, flush=True)


def remove(ledger, keep=None):
    """Delete a ledger with its log and its cache."""
    for path in ledger.parent.glob(f"{ledger.name}*"):
        if path != keep:
            path.unlink()


def cold(ledger):
    remove(ledger, keep=ledger)
    return ledger


def copy(ledger, target):
    """Copy a ledger with its cache."""
    remove(target)
    for path in ledger.parent.glob(f"{ledger.name}*"):
        shutil.copy(path, f"{target}{path.name.removeprefix(ledger.name)}")
    os.sync()  # Or the next commit would wait for the whole copy to reach the disk.
    return target


@frozen(slots=False)
class Market:
    home: Path
    peers: Path
    """The Python of the other engines' environment."""
    securities: int
    days: int
    indices: int = 1
    kind: str = "full"
    """Whether every index holds every security, or their sizes are `mixed`."""

    @cached_property
    def folder(self):
        size = (self.securities, self.days, self.indices)
        folder = self.home / ("x".join(map(str, size)) + ("" if self.kind == "full" else "-mixed"))
        if not (folder / "arrays.npz").exists():
            say(f"Writing {folder}")
            run(self.peers, PEERS / "market.py", folder, *size, self.kind)
        return folder

    @cached_property
    def dates(self):
        """Every calculation day, and then the one that next.csv holds."""
        return (self.folder / "days.txt").read_text().split()

    @property
    def scratch(self):
        return self.folder / "scratch.db"

    def peer(self, name):
        return run(self.peers, PEERS / f"{name}.py", self.folder / "arrays.npz")

    @cached_property
    def floor_levels(self):
        return json.loads(self.peer("floor").out)

    def dividend_by(self, day):
        """The id of the last dividend that goes ex on or before a day."""
        dividends = []
        for path in self.folder.rglob("actions.csv"):
            with path.open() as table:
                dividends += ((r["ex_date"], r["id"]) for r in csv.DictReader(table) if r["amount"])
        return max(each for each in dividends if each[0] <= day)[1]

    def import_into(self, ledger):
        remove(ledger)
        exdate(ledger, "init")
        others = [self.folder / "range"] if self.indices > 1 else []
        parts = [[self.folder / "input", *others], *zip(sorted(self.folder.glob("later/*")))]
        return reduce(add, (exdate(ledger, "import", *paths) for paths in parts))

    def imported(self):
        return self._kept("imported", self.import_into)

    @cached_property
    def published(self):
        """With every day published. The last is published now, so that the cache is the one that
        this code leaves at a desk, however old the kept ledger is."""
        imported, step = self.imported(), max(INDEX_DAYS_IN_A_BATCH // self.indices, 1)

        def publish(ledger, *days):
            for through in days:
                exdate(ledger, "publish", "--all", "--through", through, *ACCEPTING)

        days = [*self.dates[step:-3:step], self.dates[-3]]
        kept = self._kept("history", lambda ledger: publish(copy(imported, ledger), *days))
        exdate(kept, "levels", "B1")
        ledger = copy(kept, self.folder / "published.db")
        publish(ledger, self.dates[-2])
        return ledger

    def published_daily(self):
        """As a desk would have it: a day's actions and closes, its publication, the next day."""
        imported = self.imported()
        return self._kept("daily", lambda ledger: through_the_api("daily", imported, ledger))

    def _kept(self, name, build):
        ledger = self.folder / f"{name}.db"
        if not ledger.exists():
            say(f"Building {ledger}")
            remove(self.scratch)
            build(self.scratch)
            copy(self.scratch, ledger)
        return ledger
