"""The drafts that some files amount to, given the securities and indices that a ledger has."""

from collections.abc import Iterator, Sequence

from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.events.actions import ActionRecord
from ledger.events.market import Closes
from ledger.events.reference import SecurityRecord
from ledger.importers import messages
from ledger.importers.contents import Contents
from ledger.importers.layouts import LAYOUTS
from ledger.importers.layouts.baskets import BASKETS
from ledger.importers.layouts.market import PRICES
from ledger.importers.layouts.reference import SECURITIES
from ledger.importers.member_lists import with_index_and_day
from ledger.importers.recipes.matching import read_by
from ledger.importers.tables.identities import (
    counted,
    faults_of,
    identified,
    new_securities,
    sound,
)
from ledger.importers.tables.layout import Table
from ledger.validation import validate_batch
from ledger.view import View
from rules.problems import Problem, Refusal, refuse_any


class Batch:
    def __init__(self, contents: Contents, view: View) -> None:
        self._contents = contents
        self._view = view
        self.drafts: list[Draft] = []
        self.problems = list(contents.problems)
        self.warnings: list[Problem] = []
        self.doubts: list[Problem] = []
        """The warnings that a figure may have been misread, which the ledger keeps."""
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
        directory, added = self._directory(), set()
        for table in (table for table in tables if table.layout is not SECURITIES):
            for security, row in new_securities(table, directory):
                if security.id not in added:
                    added.add(security.id)
                    self.drafts.append(table.draft(SecurityRecord(security), row))
        return self._directory() if added else directory

    def _unused_security(self, directory: Directory) -> Iterator[Problem]:
        """Whoever gives --security believes that some rows are going to it."""
        name, tables = self._contents.options.security, self._contents.samples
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
        own_actions = (table.actions for table in contents.tables if table.actions)
        tables: list[tuple[Table, Sequence[Draft]]] = [
            (table, ()) for table in (*contents.tables, *own_actions)
        ]
        for large in contents.large_prices:
            try:
                plain_days, rest = large.divided(directory)
            except Refusal as refusal:
                self.problems += refusal.problems
            else:
                tables.append((rest, plain_days))
        tables.sort(key=lambda pair: (LAYOUTS.index(pair[0].layout), pair[0].sheet.name))
        for table, more in tables:
            if table.layout is not SECURITIES:
                start = len(self.drafts)
                self._add(self._completed(table, directory), directory)
                if more:
                    self.drafts[start:] = sorted([*self.drafts[start:], *more], key=_key)

    def _completed(self, table: Table, directory: Directory) -> Table:
        if table.layout is BASKETS:
            table = with_index_and_day(table, self._view, self._contents.definitions)
        return identified(table, directory)

    def _add(self, table: Table, directory: Directory) -> None:
        faults = list(faults_of(table))
        self.problems += faults
        if faults and table.origin.recipe:
            self.problems.append(read_by(table.origin.recipe, table.options, table.sheet))
        if faults and table.layout.rows_are_parts:
            return
        table = sound(table)
        self.doubts += table.doubts
        self.warnings += (*table.warnings, *table.doubts)
        self.warnings += (
            table.sheet.placed(row.doubt, row.line) for row in table.rows if row.doubt
        )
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
