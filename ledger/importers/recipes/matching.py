"""Which recipe of a ledger reads a file."""

import shlex
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from attrs import evolve, frozen

from ledger.events.recipes import Recipe
from ledger.importers.cells.columns import folded
from ledger.importers.cells.values import as_text
from ledger.importers.formats.conventions import names_columns_by_number, with_numbered_columns
from ledger.importers.formats.grid import Grid, Line, Sheet
from ledger.importers.tables.header import headings_in
from ledger.importers.tables.layout import Layout
from ledger.importers.tables.selection import headings_named
from ledger.importers.tables.supplied import name_values, title_values
from ledger.reading_options import ReadingOptions, as_arguments, combined
from ledger.view import View
from rules.problems import Problem, Refusal, suggestion

_NEARLY = Fraction(3, 4)
"""A vendor adds a column now and then. More than this part of the headings must be the same."""


@frozen
class Reading:
    """How one table is to be read."""

    options: ReadingOptions
    recipe: Recipe | None = None
    doubts: tuple[Problem, ...] = ()
    """That its headings are not quite the recipe's. A new column may change what a figure means."""
    passed_over: tuple[Recipe, ...] = ()
    """The recipes that fit its headings, but not its name or title."""


@frozen
class RecipeBook:
    recipes: Sequence[Recipe]
    options: ReadingOptions
    """Those of the command, which outrank a recipe's."""

    @classmethod
    def of(
        cls, view: View | None, layouts: Sequence[Layout], options: ReadingOptions
    ) -> "RecipeBook":
        recipes = [found.fact for found in view.all(Recipe)] if view else []
        if options.recipe:
            return cls([recipe_called(options.recipe, recipes)], options)
        kinds = () if options.no_recipe else {layout.name for layout in layouts}
        return cls([recipe for recipe in recipes if recipe.table in kinds], options)

    @property
    def headings(self) -> set[str]:
        return {folded(heading) for recipe in self.recipes for heading in recipe.headings}

    @property
    def encodings(self) -> list[str]:
        return sorted({r.options.encoding for r in self.recipes if r.options.encoding})

    def reading(self, grid: Grid, file_name: str) -> Reading:
        """By the one recipe that fits, if any does."""
        if self.options.recipe:
            return self._by(self.recipes[0])
        alike = [(r, line) for r in self.recipes if (line := _header_for(r, grid)) is not None]
        fitting = [(r, line) for r, line in alike if _is_named_for(r, grid, file_name)]
        if not fitting:
            return Reading(self.options, passed_over=tuple(recipe for recipe, _ in alike))
        exact = [(r, line) for r, line in fitting if _keys(r.headings) == _keys(headings_in(line))]
        (recipe, line), *others = exact or fitting
        if others:
            names = " and ".join([recipe.name, *(other.name for other, _ in others)])
            raise Refusal.because(
                f"more than one recipe fits this file: {names}",
                "Choose one with --recipe NAME. To settle it for every day, remove one, or save "
                "each again with a --file-name or --title that only its own files fit.",
                grid.sheet.name,
            )
        # A JSON row leaves out the keys that it has no value for.
        changes = () if exact or grid.sheet.form == "JSON" else (_changed(recipe, line),)
        doubts = tuple(grid.sheet.placed(change, line.number) for change in changes)
        return evolve(self._by(recipe), doubts=doubts)

    def _by(self, recipe: Recipe) -> Reading:
        return Reading(combined(recipe.options, self.options), recipe)


def read_by(recipe: str, options: ReadingOptions, sheet: Sheet) -> Problem:
    """Goes with a file's problems, since nobody typed the options that may have caused them."""
    arguments = shlex.join(as_arguments(evolve(options, recipe=None))) or "no options"
    return Problem(
        f"this file was read by the recipe {recipe}, with {arguments}",
        "An option that you give outranks the recipe's. To do without it, give --no-recipe.",
        sheet.name,
    )


def recipe_called(name: str, recipes: Sequence[Recipe]) -> Recipe:
    by_name = {recipe.name: recipe for recipe in recipes}
    if name not in by_name:
        remedy = f"{suggestion(name, by_name)}See `exdate recipe list`."
        raise Refusal.because(f"there is no recipe {name!r}", remedy)
    return by_name[name]


def _keys(headings: Iterable[str]) -> set[str]:
    return set(map(folded, headings))


def _header_for(recipe: Recipe, grid: Grid) -> Line | None:
    """The line that has the recipe's headings, or nearly all of them and each that it reads."""
    options, wanted = recipe.options, _keys(recipe.headings)
    grid = with_numbered_columns(grid) if names_columns_by_number(options) else grid
    read = (heading for heading, column in options.columns.items() if column != "ignore")
    needed = wanted & (_keys(read) | headings_named(options))

    def likenesses() -> Iterator[tuple[Fraction, Line]]:
        for line in grid.top:
            if wanted.isdisjoint(_keys(map(as_text, line.filled))):
                continue
            if needed <= (found := _keys(headings_in(line))):
                yield Fraction(len(found & wanted), len(found | wanted)), line

    likeness, line = max(likenesses(), key=lambda pair: pair[0], default=(0, None))
    return line if likeness > _NEARLY else None


def _is_named_for(recipe: Recipe, grid: Grid, file_name: str) -> bool:
    options = recipe.options
    return (
        (not options.sheet or options.sheet.casefold() == grid.sheet.tab.casefold())
        and (not options.file_name or name_values(file_name, options.file_name) is not None)
        and all(title_values(grid, pattern) is not None for pattern in options.titles)
    )


def _changed(recipe: Recipe, line: Line) -> Problem:
    now, then = headings_in(line), recipe.headings
    new, gone = (
        ", ".join(repr(text[:60]) for text in some if folded(text) not in others)
        for some, others in ((now, _keys(then)), (then, _keys(now)))
    )
    changes = " and ".join(filter(None, (new and f"has {new}", gone and f"lacks {gone}")))
    return Problem(
        f"the recipe {recipe.name} read this file, although it {changes}",
        f"If the layout has changed for good, give --recipe {recipe.name} --save-recipe "
        f"{recipe.name} --correct --reason TEXT. If it is another file, give --no-recipe.",
    )
