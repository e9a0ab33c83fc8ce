"""A fact on its way to the ledger, with where it came from."""

from collections.abc import Callable

from attrs import frozen

from ledger.entries import Origin
from ledger.events.fact import Fact
from rules.problems import Problem


@frozen
class Draft:
    fact: Fact
    origin: Origin | None = None
    place: str = ""
    """`FILE:LINE`."""
    locate: Callable[[str], tuple[str, str]] | None = None
    """Gives the place and the text of the row behind one item of the fact, such as one
    security's close, or behind the whole fact for ''. Called only to report a problem."""
    reason: str | None = None
    """A reason of its own, in place of the command's."""
    supersedes: bool = False
    """Whether it is meant to replace what the ledger holds, and so needs no `--correct`."""

    def placed(self, problem: Problem, item: str = "") -> Problem:
        return problem.at(*self.locate(item)) if self.locate else problem.at(self.place)
