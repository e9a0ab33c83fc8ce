"""Recording files: all of them or none, in whatever order they come."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from attrs import asdict, evolve, frozen

from ledger.drafts import Draft
from ledger.importers import messages
from ledger.importers.batch import Batch
from ledger.importers.contents import Contents
from ledger.importers.files import FilePath
from ledger.importers.recipes.making import recipe_draft
from ledger.journal import Journal
from ledger.lookup import address
from ledger.reading_options import NO_OPTIONS, ReadingOptions
from ledger.recording import Receipt, record
from ledger.view import View
from ledger.warnings import batch_warnings
from ledger.warnings.reading import with_warnings
from ledger.what_if import WhatIf


@frozen
class ImportReceipt(Receipt):
    """What an import recorded, and how it read each file."""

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
    save_recipe: str | None = None,
) -> ImportReceipt:
    """Record what is new in some files and folders, or refuse with every problem found.

    `save_recipe` also keeps the options under that name, for later files of the same layout.
    """
    options = options or NO_OPTIONS
    if save_recipe is not None:
        options = evolve(options, no_recipe=not options.recipe)
    contents = Contents.of(paths, options, journal.view())
    attempts: list[Batch] = []

    def plan(view: View) -> list[Draft]:
        attempts[:] = [batch := Batch(contents, view)]
        drafts = with_warnings(view, batch.checked(correct), batch.doubts, correct=correct)
        if save_recipe is None:
            return drafts
        return [*drafts, recipe_draft(save_recipe, contents.samples)]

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
