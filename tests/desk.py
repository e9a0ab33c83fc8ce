"""A scratch ledger, driven through the command line as a user would drive it."""

import csv
import io
from contextlib import redirect_stderr, redirect_stdout
from decimal import Decimal
from pathlib import Path
from textwrap import dedent

import pytest
from attrs import frozen

from cli.main import main
from ledger.journal import Journal

ROOT = Path(__file__).parent.parent


def shared(path):
    """A third-party file kept beside the checkout. Skips the test if it is not there."""
    found = ROOT.parent / "shared" / path
    if not found.exists():
        pytest.skip(f"needs the third-party data in ../shared/{path}")
    return found


@frozen
class Outcome:
    status: int
    out: str
    err: str


class Desk:
    def __init__(self, folder, location=None):
        self.folder = Path(folder)
        self.location = location or str(self.folder / "exdate.db")
        self._imports = 0

    def run(self, *words, actor="ops"):
        """Run a command in this process. A single string is split at its spaces."""
        words = words[0].split() if len(words) == 1 else map(str, words)
        out, err = io.StringIO(), io.StringIO()
        with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as ending:
            main(["--ledger", self.location, "--actor", actor, *words])
        return Outcome(ending.value.code or 0, out.getvalue(), err.getvalue())

    def ok(self, *words, **options):
        outcome = self.run(*words, **options)
        assert outcome.status == 0, outcome.err
        return outcome

    def refused(self, *words, **options):
        """The message of a command that must exit with 1 and record nothing."""
        before = self.head()
        outcome = self.run(*words, **options)
        assert (outcome.status, self.head()) == (1, before), outcome
        return outcome.err

    def write(self, **tables):
        """A new folder of files: `prices=...` is prices.csv, and `index...=` a TOML file."""
        self._imports += 1
        folder = self.folder / f"input-{self._imports}"
        folder.mkdir()
        for name, text in tables.items():
            suffix = "toml" if name.startswith("index") else "csv"
            (folder / f"{name}.{suffix}").write_text(dedent(text).strip() + "\n", encoding="utf-8")
        return folder

    def load(self, *options, **tables):
        return self.ok("import", self.write(**tables), *options)

    def rows(self, *words):
        words = words[0].split() if len(words) == 1 else words
        return list(csv.DictReader(io.StringIO(self.ok(*words, "--format", "csv").out)))

    def level(self, day, variant="price", index="X", column="level"):
        [row] = self.rows(f"levels {index} --variant {variant} --from {day} --to {day} --exact")
        return Decimal(row[column])

    def divisor(self, day, variant="price", index="X"):
        return self.level(day, variant, index, "divisor")

    def weights(self, day, *options, index="X"):
        """Each member's figures, by security."""
        rows = self.rows("weights", index, "--as-of", day, "--exact", *options)
        words = ("security", "currency")
        return {
            r["security"]: {k: Decimal(v) for k, v in r.items() if k not in words} for r in rows
        }

    def journal(self, actor="ops"):
        return Journal.open(self.location, actor)

    def head(self):
        with self.journal() as journal:
            return journal.head()


def about(number):
    """Equal to a hand-worked figure, to the places it is written with."""
    expected = Decimal(number)
    return pytest.approx(expected, abs=Decimal(5).scaleb(expected.as_tuple().exponent - 1))
