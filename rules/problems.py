"""What is wrong, where, and what to do about it."""

from collections.abc import Iterable
from difflib import get_close_matches

from attrs import evolve, frozen


@frozen
class Problem:
    """One thing that is wrong, with its place and what to do about it."""

    cause: str
    remedy: str = ""
    place: str = ""
    """`FILE:LINE`, or the entry at fault."""
    excerpt: str = ""

    def at(self, place: str, excerpt: str = "") -> "Problem":
        """This problem with a place, unless it already has a more exact one."""
        return self if self.place else evolve(self, place=place, excerpt=excerpt)

    def __str__(self) -> str:
        lines = [f"{self.place}: {self.cause}" if self.place else self.cause]
        if self.excerpt:
            lines.append(f"  | {self.excerpt}")
        if self.remedy:
            lines.append(f"  {self.remedy}")
        return "\n".join(lines)


class Refusal(Exception):
    """Exdate will not go on, and has recorded nothing. `problems` holds every reason."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    @classmethod
    def because(cls, cause: str, remedy: str = "", place: str = "") -> "Refusal":
        return cls(Problem(cause, remedy, place))

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class NoReason(Refusal):
    """The refusal of a write that needs a reason and was given none."""


def refuse_any(problems: Iterable[Problem]) -> None:
    if found := tuple(problems):
        raise Refusal(*found)


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that names the nearest choice, with a space after it, or nothing."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    return f"Did you mean {by_folded[nearest[0]]}? " if nearest else ""
