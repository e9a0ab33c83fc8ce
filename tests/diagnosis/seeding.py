"""Puts one error at a time into an honest ledger, and sees what `diagnose` makes of it."""

import csv
import random
import shutil
from decimal import Decimal
from itertools import count
from pathlib import Path
from time import process_time

from attrs import frozen

from projections import api
from tests.diagnosis.errors import ERRORS

_MOST_DRAWS = 12
_MARKET_DATA = ("securities", "prices")


@frozen
class Outcome:
    kind: str
    day: object
    """The first on which the error changes a level."""
    securities: set
    findings: list
    seconds: float
    """Of processor time, which only `make diagnosis` reports."""

    def _names_it(self, finding):
        return finding.date == self.day and finding.security in self.securities

    @property
    def is_first(self):
        return any(map(self._names_it, self.findings[:1]))

    @property
    def is_listed(self):
        return any(map(self._names_it, self.findings))


class Seeder:
    def __init__(self, market, folder):
        self.market, self._folder, self._numbers = market, Path(folder), count()
        self._priced = self._folder / "priced.db"
        with api.Journal.create(str(self._priced), actor="test") as journal:
            api.import_files(journal, self._written({n: market.tables[n] for n in _MARKET_DATA}))
        with self.ledger(market.tables) as journal:
            self._honest = self.levels(journal, exact=True)
            own = self.levels(journal)
        self.outside = api.read_levels(market.published) if market.published else own

    def ledger(self, tables, definition=None):
        """A new ledger of these tables. The closes are slow to import, so they are copied."""
        path = shutil.copy(self._priced, self._folder / f"{next(self._numbers)}.db")
        journal = api.Journal.open(str(path), "test")
        pairs = zip(tables["prices"], self.market.tables["prices"], strict=True)
        changed = [row for row, honest in pairs if row != honest]
        folder = self._written(tables | {"securities": [], "prices": changed})
        (folder / "index.toml").write_text(definition or self.market.definition, encoding="utf-8")
        api.import_files(journal, folder, correct=True, reason="Seeded")
        return journal

    def levels(self, journal, *, exact=False):
        market = self.market
        rows = api.levels(journal.view(), market.index, variant=market.variant, exact=exact)
        return {row.date: row.level for row in rows}

    def diagnose(self, journal):
        market = self.market
        return api.diagnose(journal.view(), market.index, self.outside, variant=market.variant)

    def outcome(self, kind, seed):
        """Of an error that moves a level by more than 1 bp; None if no such error is drawn."""
        chance = random.Random(f"{kind} {seed}")
        for _ in range(_MOST_DRAWS):
            tables = {n: [dict(row) for row in rows] for n, rows in self.market.tables.items()}
            try:
                securities = ERRORS[kind](chance, tables)
                journal = self.ledger(tables)
            except (IndexError, api.Refusal):
                continue
            with journal:
                if day := self._first_wrong_day(journal):
                    start, findings = process_time(), self.diagnose(journal).findings
                    return Outcome(kind, day, securities, findings, process_time() - start)
        return None

    def _first_wrong_day(self, journal):
        try:
            wrong = self.levels(journal, exact=True)
        except api.Refusal:
            return None
        errors = {day: abs(wrong[day] / self._honest[day] - 1) for day in self.outside}
        if max(errors.values()) > Decimal("0.0001"):
            return min(day for day, error in errors.items() if error > Decimal("1e-9"))
        return None

    def _written(self, tables):
        folder = self._folder / f"tables-{next(self._numbers)}"
        folder.mkdir()
        for name, rows in tables.items():
            if rows:
                with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                    writer = csv.DictWriter(file, list(rows[0]))
                    writer.writeheader()
                    writer.writerows(rows)
        return folder
