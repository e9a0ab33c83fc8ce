"""Two ledgers that differ in a known way, and `diagnose` between them."""

import csv
import io
import shlex
from contextlib import chdir
from copy import deepcopy
from decimal import Decimal
from pathlib import Path

from tests.desk import Desk
from tests.diagnosis.markets import invented


class Pair:
    """Our ledger and the other side's, which start alike. A test changes either."""

    def __init__(self, folder, rulebook="stoxx", variant="gross", **options):
        market = invented(rulebook, variant, **{"stocks": 10, "days": 130} | options)
        self.folder, self.variant, self.index = folder, variant, "X"
        self.ours = market.tables | {"index": market.definition}
        self.theirs = deepcopy(self.ours)
        self.days = sorted({row["date"] for row in self.ours["prices"]})

    def row(self, table, side="ours", **cells):
        return next(r for r in getattr(self, side)[table] if cells.items() <= r.items())

    def both(self, change):
        change(self.ours)
        change(self.theirs)

    def diagnose(self, *options, outside=lambda levels: levels):
        self.desk, other = self._desk("ours"), self._desk("theirs")
        rows = other.rows(f"levels {self.index} --variant {self.variant}")
        levels = outside({row["date"]: Decimal(row["level"]) for row in rows})
        self.file = self.folder / "outside.csv"
        self.file.write_text("date,level\n" + "".join(f"{d},{x}\n" for d, x in levels.items()))
        head = self.desk.head()
        rows = self.again(*options)
        assert self.desk.head() == head
        return rows

    def again(self, *options):
        words = ("diagnose", self.index, self.file, "--variant", self.variant, *options)
        outcome = self.desk.run(*words, "--format", "csv")
        rows = list(csv.DictReader(io.StringIO(outcome.out)))
        assert (outcome.status, outcome.out[:4]) == (int(bool(rows)), "date"), outcome.err
        return rows

    def is_mended_by(self, rows):
        with chdir(self.folder):
            for row in rows:
                for command in row["command"].split(" && ") if row["rank"] == "1" else ():
                    program, *words = shlex.split(command)
                    if program == "printf":
                        Path(words[-1]).write_text("\n".join(words[1:-2]))
                    else:
                        self.desk.ok(*words)
        return self.again() == []

    def _desk(self, side):
        (self.folder / side).mkdir()
        desk = Desk(self.folder / side)
        desk.ok("init")
        desk.load(**{name: _text(table) for name, table in getattr(self, side).items()})
        return desk


def _text(table):
    if isinstance(table, str):
        return table
    columns = list({name: None for row in table for name in row})
    return "\n".join(
        ",".join(str(r.get(c, "")) for c in columns)
        for r in [dict(zip(columns, columns, strict=True)), *table]
    )


def said(row):
    return row["date"], row["security"], row["cause"]
