"""A market of one size on disk: its files, and the ledgers made from them. All are kept."""

import csv
import json
import os
import shutil
import sys
from functools import cached_property
from pathlib import Path

from attrs import frozen

from tests.benchmark.timing import exdate, run, through_the_api

PEERS = Path(__file__).parent / "peers"
RANGE = 50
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

    @cached_property
    def folder(self):
        folder = self.home / f"{self.securities}x{self.days}x{self.indices}"
        if not (folder / "arrays.npz").exists():
            say(f"Writing {folder}")
            run(self.peers, PEERS / "market.py", folder, self.securities, self.days, self.indices)
        return folder

    @cached_property
    def dates(self):
        """Every calculation day, and then the one that next.csv holds."""
        return (self.folder / "days.txt").read_text().split()

    def ids(self, letter="B"):
        return [f"{letter}{number}" for number in range(1, self.indices + 1)]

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
        with (self.folder / "input" / "actions.csv").open() as table:
            rows = csv.DictReader(table)
            return max(
                (r["ex_date"], r["id"]) for r in rows if r["amount"] and r["ex_date"] <= day
            )[1]

    def import_into(self, ledger):
        remove(ledger)
        exdate(ledger, "init")
        others = [self.folder / "range"] if self.indices > 1 else []
        return exdate(ledger, "import", self.folder / "input", *others)

    def imported(self):
        return self._kept("imported", self.import_into)

    def published(self):
        """With every day published in one batch, and a warm cache."""
        imported = self.imported()

        def publish(ledger):
            exdate(
                copy(imported, ledger),
                "publish",
                *self.ids(),
                "--through",
                self.dates[-2],
                *ACCEPTING,
            )

        ledger = self._kept("published", publish)
        exdate(ledger, "levels", "B1")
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
