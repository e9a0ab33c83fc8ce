"""Recording files: all of them or none, in whatever order they come."""

import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from attrs import asdict, evolve, frozen

from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.events.actions import ActionRecord
from ledger.events.market import Closes
from ledger.events.reference import SecurityRecord
from ledger.importers import messages
from ledger.importers.contents import Contents
from ledger.importers.files import FilePath
from ledger.importers.layouts.market import PRICES
from ledger.importers.layouts.reference import SECURITIES
from ledger.importers.options import ReadingOptions
from ledger.importers.tables.identities import counted, faults_of, identified, sound
from ledger.importers.tables.layout import Table
from ledger.journal import Journal
from ledger.lookup import address
from ledger.recording import Receipt, record
from ledger.validation import validate_batch
from ledger.view import View
from ledger.warnings import batch_warnings
from ledger.what_if import WhatIf
from rules.problems import Problem, Refusal, refuse_any
from rules.securities import Security


@frozen
class ImportReceipt(Receipt):
    understood: tuple[str, ...] = ()
    """How each table was read, and what became of each message."""


@contextmanager
def _without_collection() -> Iterator[None]:
    """Rows and drafts form no cycles, and looking for some costs a tenth of a large import."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            # Straight to the oldest generation, or the first collection would visit them all.
            gc.freeze()
            gc.unfreeze()
            gc.enable()


@_without_collection()
def import_files(
    journal: Journal,
    paths: FilePath | Iterable[FilePath],
    *,
    options: ReadingOptions | None = None,
    correct: bool = False,
    reason: str | None = None,
    dry_run: bool = False,
) -> ImportReceipt:
    """Record what is new in some files and folders, or refuse with every problem found."""
    contents = Contents.of(paths, options or ReadingOptions())
    attempts: list[_Batch] = []

    def plan(view: View) -> list[Draft]:
        attempts[:] = [_Batch(contents, view)]
        return attempts[0].checked(correct)

    receipt = record(journal, plan, reason=reason, correct=correct, dry_run=dry_run)
    [batch] = attempts
    drafts = batch.drafts
    if receipt.skipped:
        new = set(map(address, receipt.facts))
        drafts = [draft for draft in drafts if address(draft.fact) in new]
    warnings = (*contents.warnings, *batch.warnings, *batch_warnings(receipt.before, drafts))
    if contents.messages:
        after = WhatIf(receipt.before, receipt.facts)
        batch.understood += messages.message_notes(contents.messages, after)
    outcome = asdict(evolve(receipt, warnings=warnings), recurse=False)
    return ImportReceipt(**outcome, understood=tuple(batch.understood))


class _Batch:
    """The drafts that some files amount to, given the securities that a ledger has."""

    def __init__(self, contents: Contents, view: View) -> None:
        self._contents = contents
        self._view = view
        self.drafts: list[Draft] = []
        self.problems = list(contents.problems)
        self.warnings: list[Problem] = []
        self.understood: list[str] = []

    def checked(self, correct: bool) -> list[Draft]:
        contents = self._contents
        directory = self._add_securities()
        self.drafts += contents.definitions
        self._add_tables(directory)
        self.warnings += self._unused_security(directory)
        actions = [d.fact.action for d in self.drafts if isinstance(d.fact, ActionRecord)]
        self.drafts += messages.message_drafts(contents.messages, self._view, directory, actions)
        if self.problems:
            # The problems from validation come last, as some may only follow from ours.
            try:
                validate_batch(self._view, self.drafts, correct=correct)
            except Refusal as refusal:
                self.problems += refusal.problems
            refuse_any(dict.fromkeys(self.problems))
        return self.drafts

    def _add_securities(self) -> Directory:
        tables = self._contents.tables
        for table in tables:
            if table.layout is SECURITIES:
                self._add(table, Directory([]))
        directory = self._directory()
        # --security and --currency together are all there is to know of a security.
        for table in tables:
            name, currency = (table.supplied.get(name) for name in ("security", "currency"))
            if table.layout is PRICES and name and currency and not directory.find(name):
                security = Security(id=name, currency=currency, isin=table.supplied.get("isin"))
                self.drafts.append(Draft(SecurityRecord(security), table.origin, table.sheet.name))
                directory = self._directory()
        return directory

    def _unused_security(self, directory: Directory) -> Iterator[Problem]:
        """Whoever gives --security believes that some rows are going to it."""
        name, tables = self._contents.options.security, self._contents.tables
        prices = [table for table in tables if table.layout is PRICES]
        if not (name and prices) or any("security" in table.supplied for table in tables):
            return
        closes = (draft.fact for draft in self.drafts if isinstance(draft.fact, Closes))
        if not any(found in day.positions for day in closes for found in directory.find(name)):
            yield Problem(
                f"--security {name} was not used, because this file names its own securities",
                "To record a column of closes under another name, give --map THEIRS=OURS.",
                prices[0].sheet.name,
            )

    def _directory(self) -> Directory:
        drafted = (d.fact.security for d in self.drafts if isinstance(d.fact, SecurityRecord))
        return Directory.of(self._view, *drafted)

    def _add_tables(self, directory: Directory) -> None:
        contents = self._contents
        tables: list[tuple[Table, Sequence[Draft]]] = [(table, ()) for table in contents.tables]
        for large in contents.large_prices:
            plain_days, rest = large.divided(directory)
            tables.append((rest, plain_days))
        tables.sort(key=lambda pair: (contents.layouts.index(pair[0].layout), pair[0].sheet.name))
        for table, more in tables:
            if table.layout is not SECURITIES:
                start = len(self.drafts)
                named = identified(table, directory, skip_unknown=contents.options.skip_unknown)
                self._add(named, directory)
                if more:
                    self.drafts[start:] = sorted([*self.drafts[start:], *more], key=_key)

    def _add(self, table: Table, directory: Directory) -> None:
        faults = list(faults_of(table))
        self.problems += faults
        if faults and table.layout.rows_are_parts:
            return
        self.warnings += table.warnings
        table = sound(table)
        remarks = list(table.remarks)
        for item in table.layout.drafts(table, directory):
            if isinstance(item, Draft):
                self.drafts.append(item)
            elif isinstance(item, Problem):
                self.problems.append(item)
            else:
                remarks.append(item)
        if table.layout is PRICES and not (table.rows or table.rows_elsewhere):
            empty = Problem("no close was taken from this file", "Check it.", table.sheet.name)
            self.warnings.append(empty)
        rows = counted(len(table.rows) + table.rows_elsewhere, "row")
        self.understood.append(
            "; ".join([f"{table.sheet.name}: {table.layout.name}, {rows}", *remarks])
        )


def _key(draft: Draft) -> str:
    return draft.fact.filing().key or ""
