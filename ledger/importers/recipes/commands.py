"""Adding, listing and removing a ledger's recipes."""

from attrs import evolve, frozen

from ledger.drafts import Draft
from ledger.events.recipes import Recipe
from ledger.events.undo import Retraction
from ledger.importers.contents import Contents
from ledger.importers.files import FilePath
from ledger.importers.layouts import LAYOUTS, OUTSIDE_LAYOUTS
from ledger.importers.recipes.making import recipe_draft
from ledger.importers.recipes.matching import recipe_called
from ledger.importers.tables.identities import faults_of
from ledger.journal import Journal
from ledger.reading_options import NO_OPTIONS, ReadingOptions
from ledger.recording import Receipt, record, require_reason
from ledger.view import View
from rules.problems import refuse_any


@frozen
class RecipeRow:
    """One recipe: the files that it recognises, and how it reads them."""

    name: str
    table: str
    options: str
    headings: str
    entry: int


def recipes(view: View) -> list[RecipeRow]:
    """The recipes in force, by name."""
    found = ((each.fact, each.entry) for each in view.all(Recipe))
    return [RecipeRow(r.name, r.table, r.arguments, ", ".join(r.headings), n) for r, n in found]


def add_recipe(
    journal: Journal,
    name: str,
    path: FilePath,
    *,
    options: ReadingOptions | None = None,
    correct: bool = False,
    reason: str | None = None,
    dry_run: bool = False,
) -> Receipt:
    """Record how files like this one are read. None of the file's rows is recorded."""
    options = options or NO_OPTIONS
    options = evolve(options, no_recipe=not options.recipe)
    is_a_series = "level" in options.columns.values()
    kind = options.table or ("levels" if is_a_series else None)
    layouts = [layout for layout in OUTSIDE_LAYOUTS if layout.name == kind] or LAYOUTS
    contents = Contents.of(path, options, journal.view(), layouts)
    refuse_any(contents.problems)
    tables = contents.samples
    if not options.skip_unknown:
        refuse_any(fault for table in tables for fault in faults_of(table))
    draft = recipe_draft(name, tables)
    receipt = record(journal, lambda view: [draft], reason=reason, correct=correct, dry_run=dry_run)
    return evolve(receipt, warnings=tuple(contents.warnings))


def remove_recipe(journal: Journal, name: str, reason: str, *, dry_run: bool = False) -> Receipt:
    """Stop using a recipe. What it has read stays in the ledger, and its name is free again."""

    def plan(view: View) -> list[Draft]:
        recipe_called(name, [found.fact for found in view.all(Recipe)])
        return [Draft(Retraction(Recipe.kind, name), supersedes=True)]

    return record(journal, plan, reason=require_reason(reason), dry_run=dry_run)
