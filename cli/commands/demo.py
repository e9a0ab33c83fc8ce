"""`exdate demo`: a quarter at a fictional desk, told by running the real commands."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from cli.commands.example import write_example
from cli.output import say
from projections import api

_STORY = """
# A made-up market in euros, pence and francs, with one index for each rulebook.
ops: init
ops: import {market}
ops: indices
# One rights issue is recorded once, and each rulebook treats it in its own way.
ops: compare BEANS-RIGHTS
# The March review of ATLAS.
ops: review propose ATLAS --selection-date 2024-02-23 --effective 2024-03-18
ops: review decide ATLAS --selection-date 2024-02-23 --effective 2024-03-18
# CLOUD splits 5 for 4. It is typed as 4 for 3, and the levels go out.
ops: announce split CLOUD --id CLOUD-SPLIT --ex-date 2024-03-05 --new 4 --old 3
ops: publish --all --through 2024-03-08
# An analyst finds the mistake, corrects it, and restates.
analyst: amend CLOUD-SPLIT --new 5 --old 4 --reason "Ratio mistyped"
analyst: restatements ATLAS --variant price
analyst: restate --all --reason "The CLOUD split was 5 for 4"
ops: publish --all
# What is published now, and what was believed before the correction.
auditor: levels ATLAS --variant price --published --from 2024-03-04 --to 2024-03-06
auditor: levels ATLAS --variant price --published --from 2024-03-04 --to 2024-03-06 {before}
# The auditor checks one day by hand, and the whole record by machine.
auditor: explain ATLAS --as-of 2024-03-05 --variant price
auditor: verify
auditor: report ATLAS --output {report}
"""
_NEXT = (
    "weights ATLAS --as-of 2024-03-18 --open",
    "log --action CLOUD-SPLIT",
    "announce split ANVIL --ex-date 2024-04-02 --new 2 --old 1 --dry-run",
)


def demo(
    folder: Annotated[
        Path, typer.Argument(metavar="[FOLDER]", help="A new folder for its files and ledger.")
    ] = Path("exdate-demo"),
) -> None:
    """Tour a fictional market, in a ledger of its own."""
    write_example(folder)
    ledger, market, report = folder / "demo.db", folder / "market", folder / "report.html"
    _tell(ledger, {"market": shlex.quote(str(market)), "report": shlex.quote(str(report))})
    say(f"\nThe files in {market} are a model for your own.")
    say(f"The report is {report}. Try next:")
    for command in _NEXT:
        say(f"  exdate --ledger {shlex.quote(str(ledger))} {command}")


def _tell(ledger: Path, blanks: dict[str, str]) -> None:
    from cli.main import app

    for line in _STORY.strip().splitlines():
        if line.startswith("#"):
            say()
            say(line, hang=0)
            continue
        actor, _, command = line.format_map(blanks).partition(": ")
        if command.startswith("amend"):
            with api.Journal.open(ledger) as journal:
                blanks["before"] = f"--known-at {journal.head()}"
        say(f"$ exdate {command}")
        words = ["--ledger", str(ledger), "--actor", actor, *shlex.split(command)]
        if status := app(words, standalone_mode=False):
            raise typer.Exit(status)
