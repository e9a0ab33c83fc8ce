"""`exdate import` and `exdate recipe`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from cli.menu import Group
from cli.options import DryRun, FormatOption, KnownAt, OptionalReason, Reason
from cli.output import Format, note, show
from cli.proposals import or_propose
from cli.reading_options import with_import_options
from cli.receipts import acknowledge
from cli.session import open_journal, open_view
from projections import api

RecipeName = Annotated[str, typer.Argument(metavar="NAME", help="The recipe's name.")]


@with_import_options
def import_files(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Files, or folders of files.")
    ],
    *,
    reading: api.ReadingOptions,
    correct: Annotated[
        bool, typer.Option("--correct", help="Supersede what the files contradict. Needs --reason.")
    ] = False,
    reason: OptionalReason = None,
    dry_run: DryRun = False,
    save_recipe: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Keep these options for later files of this layout."),
    ] = None,
) -> None:
    """Record tables, index definitions and messages: all of them, or none.

    The kind of each file is told from its content, and their order does not matter. What the
    ledger already holds is skipped. If a file needs options, the refusal proposes them.
    """
    journal = open_journal()

    def record(options: api.ReadingOptions, dry_run: bool = dry_run) -> api.ImportReceipt:
        return api.import_files(
            journal,
            paths,
            options=options,
            correct=correct,
            reason=reason,
            dry_run=dry_run,
            save_recipe=save_recipe,
        )

    receipt = or_propose(record, reading, partial(record, dry_run=True))
    for line in receipt.understood:
        note(line)
    acknowledge(receipt)


@with_import_options
def add(
    name: RecipeName,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="One file of the layout.")],
    *,
    reading: api.ReadingOptions,
    correct: Annotated[
        bool, typer.Option("--correct", help="Replace the recipe of that name. Needs --reason.")
    ] = False,
    reason: OptionalReason = None,
    dry_run: DryRun = False,
) -> None:
    """Record how files like this one are read, without importing it.

    For a file that `reconcile` reads, give --table levels or --table holdings.
    """
    journal = open_journal()

    def record(options: api.ReadingOptions, dry_run: bool = dry_run) -> api.Receipt:
        return api.add_recipe(
            journal, name, file, options=options, correct=correct, reason=reason, dry_run=dry_run
        )

    acknowledge(or_propose(record, reading, partial(record, dry_run=True)))


def list_recipes(known_at: KnownAt = None, form: FormatOption = Format.table) -> None:
    """Every recipe, with its options and the headings that it recognises."""
    show(form, api.RecipeRow, api.recipes(open_view(known_at)))


def remove(name: RecipeName, reason: Reason, dry_run: DryRun = False) -> None:
    """Stop using a recipe. What it has read stays in the ledger."""
    acknowledge(api.remove_recipe(open_journal(), name, reason, dry_run=dry_run))


RECIPE = Group(
    "Say once how the files of one layout are read.",
    {"add": add, "list": list_recipes, "remove": remove},
)
