"""Recording files: all of them or none, in whatever order they come."""

from collections.abc import Iterable, Iterator
from typing import Any

from attrs import Factory, asdict, define, frozen

from ledger.directory import Directory
from ledger.door import admit
from ledger.drafts import Draft
from ledger.events.reference import SecurityRecord
from ledger.intake.definitions.reader import is_definition, read_definition
from ledger.intake.files import File, FilePath, find_files
from ledger.intake.layouts import LAYOUTS
from ledger.intake.layouts.reference import SECURITIES
from ledger.intake.options import ReadingOptions
from ledger.intake.tables.formats import text_table
from ledger.intake.tables.identities import faults_of, identified, sound
from ledger.intake.tables.layout import Table
from ledger.journal import Journal
from ledger.recording import Receipt, record
from ledger.view import View
from rules.problems import Problem, Refusal, refuse_any


@frozen
class ImportReceipt(Receipt):
    understood: tuple[str, ...] = ()
    """How each file was read."""


def import_files(
    journal: Journal,
    paths: Iterable[FilePath],
    options: ReadingOptions | None = None,
    *,
    correct: bool = False,
    reason: str | None = None,
    dry_run: bool = False,
) -> ImportReceipt:
    """Record what is new in some files and folders, or refuse with every problem found."""
    options = options or ReadingOptions()
    tables, definitions, problems = [], [], []
    for path in find_files(paths):
        try:
            file = File.read(path)
            text = file.text(options.encoding)
            if is_definition(file.name, text.content):
                definitions.append(read_definition(file, text.content))
            else:
                tables.append(text_table(file, text, LAYOUTS, options))
        except Refusal as refusal:
            problems += refusal.problems
    refuse_any(problems)
    tables.sort(key=lambda table: LAYOUTS.index(table.layout))

    def plan(view: View) -> list[Draft]:
        found: list[Any] = []
        directory = Directory([])
        for table in tables:
            if table.layout is SECURITIES:
                found += [*faults_of(table), *table.layout.drafts(sound(table), directory)]
        directory = Directory.of(view, *(d.fact.security for d in found if isinstance(d, Draft)))
        found += definitions
        for table in tables:
            if table.layout is not SECURITIES:
                table = identified(table, directory, skip_unknown=options.skip_unknown)
                found += [*faults_of(table), *table.layout.drafts(sound(table), directory)]
        refuse_any(item for item in found if isinstance(item, Problem))
        return found

    receipt = record(journal, plan, reason=reason, correct=correct, dry_run=dry_run)
    return ImportReceipt(**asdict(receipt, recurse=False))
