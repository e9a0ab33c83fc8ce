"""Recipes: how the files that a desk gets every day are read."""

import shlex
from collections.abc import Iterator
from typing import ClassVar, Self

from attrs import frozen

from ledger.events.fact import Difference, Fact, Filing, Known
from ledger.reading_options import ReadingOptions, as_arguments
from rules.bounds import id_problems
from rules.problems import Problem


@frozen(kw_only=True)
class Recipe(Fact):
    """The options for every file that has these headings. No calculation reads it."""

    kind: ClassVar[str] = "recipe"
    name: str
    table: str
    headings: tuple[str, ...]
    options: ReadingOptions

    @property
    def arguments(self) -> str:
        return shlex.join(as_arguments(self.options))

    def filing(self) -> Filing:
        return Filing(key=self.name)

    def describe(self) -> str:
        return f"{self.name} reads {self.table} with {self.arguments or 'no options'}"

    def problems(self, known: Known) -> Iterator[Problem]:
        return id_problems("the name of a recipe", self.name)

    def against(self, held: Self) -> Difference:
        if self == held:
            return Difference(None, {})
        headings = "other headings, and " * (self.headings != held.headings)
        return Difference(self, {"": f"that recipe has {headings}{held.arguments or 'no options'}"})


KINDS = (Recipe,)
