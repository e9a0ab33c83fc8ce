"""How fixtures/format-1 was made: three weeks at a fictional desk, through the real commands."""

import shlex
import shutil
from contextlib import chdir, contextmanager
from tempfile import TemporaryDirectory

from tests.desk import ROOT, Desk

FOLDER = ROOT / "fixtures" / "format-1"

STORY = """
ops: init
ops: import inputs/market inputs/overlays
ops: calendar close XETR 2024-03-19 --reason "Outage at the exchange"
ops: announce split BOLT --id BOLT-SPLIT --ex-date 2024-03-07 --new 3 --old 1
ops: announce cash_dividend BOLT --id BOLT-DIV --ex-date 2024-03-13 --amount 1
ops: cancel BOLT-DIV --reason "Never declared"
ops: override GORSE-MANUAL --indices CBOE --reason "Not under this rulebook"
ops: intraday STOXX inputs/ticks.csv --as-of 2024-03-05 --record
ops: publish PLAIN STOXX EURONEXT CBOE SOLACTIVE FRACTIONS DECREMENT --through 2024-03-07
     --accept-all --reason "Checked with the exchange"
analyst: amend BOLT-SPLIT --new 2 --reason "The split was 2 for 1"
analyst: restate PLAIN STOXX EURONEXT CBOE SOLACTIVE DECREMENT --reason "Ratio mistyped"
analyst: stand FRACTIONS --rebase --reason "Funds have traded on it"
ops: review decide PLAIN --selection-date 2024-03-15 --effective 2024-03-18
ops: review postpone PLAIN --effective 2024-03-18 --to 2024-03-20 --reason "Outage expected"
ops: withdraw close PINE 2024-03-05 --reason "It did not trade"
ops: withdraw rate EUR/GBP 2024-03-05 --reason "No fixing"
ops: publish --all --accept-all --reason "Checked with the exchange"
ops: dissemination suspend CBOE --reason "A close is in doubt"
ops: dissemination resume CBOE --reason "The close is confirmed"
ops: dissemination terminate ADJUSTED --last-day 2024-03-20 --reason "No users"
ops: approvals on
ops: import inputs/close.csv --correct --reason "The exchange corrected its close"
analyst: approvals approve {proposal}
ops: approvals off --reason "One person on the desk"
analyst: approvals approve {proposal}
analyst: restate PLAIN --reason "The exchange corrected its close"
auditor: minute decision "Adopt the ledger" --index PLAIN --present ops --reason "Committee"
"""

_BASKETS = ("PLAIN", "STOXX", "EURONEXT", "CBOE", "SOLACTIVE", "FRACTIONS", "OSLO", "CLIMATE")
_OVERLAYS = ("DECREMENT", "DECREMENT-POINTS", "ADJUSTED", "HEDGED", "TARGET", "POINTS")

# Each file of expected/, and the query whose CSV it holds.
EXPECTED = {
    **{f"levels-{i.lower()}": f"levels {i} --exact" for i in (*_BASKETS, *_OVERLAYS)},
    **{f"adjustments-{i.lower()}": f"adjustments {i} --variant net" for i in _BASKETS},
    "published": "levels PLAIN --published",
    "weights": "weights PLAIN --as-of 2024-03-20 --open --exact",
    "restatements": "restatements FRACTIONS --decided",
    "review": "review show PLAIN --exact",
    "actions": "actions --all",
    "prices": "prices BOLT",
    "messages": "messages list",
    "approvals": "approvals list --all",
    "dissemination": "dissemination status",
    "log": "log --tail 12",
}


def make():
    """Replaces the fixture, with new times and hashes. Never for a format that is released."""
    with _scratch_desk() as desk:
        proposal = None
        for line in STORY.replace("\n     ", " ").strip().splitlines():
            actor, _, command = line.partition(": ")
            desk.ok(*shlex.split(command.format(proposal=proposal)), actor=actor)
            with desk.journal() as journal:
                proposal = journal.view().read(journal.head()).envelope.batch
        written = {f"expected/{name}.csv": f"{q} --format csv" for name, q in EXPECTED.items()}
        outputs = {name: desk.ok(q).out for name, q in (written | {"seal.txt": "seal"}).items()}
        desk.ok("export export.jsonl")
        shutil.rmtree(FOLDER / "expected", ignore_errors=True)
        (FOLDER / "expected").mkdir()
        for name, text in outputs.items():
            (FOLDER / name).write_text(text, encoding="utf-8", newline="\n")
        shutil.copyfile("export.jsonl", FOLDER / "export.jsonl")
        shutil.copyfile(desk.location, FOLDER / "ledger.db")


@contextmanager
def copied():
    """A desk on a copy of the ledger, since even a query leaves a cache beside it."""
    with _scratch_desk() as desk:
        shutil.copyfile(FOLDER / "ledger.db", desk.location)
        yield desk


@contextmanager
def _scratch_desk():
    with TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(FOLDER / "inputs", "inputs")
        yield Desk(folder)
