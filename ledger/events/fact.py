"""What every event can say about itself, so that one journal and one validation serve them all."""

from collections.abc import Iterator
from datetime import date
from typing import Any, ClassVar, Generic, Protocol, Self, TypeVar

import msgspec
from attrs import frozen
from msgspec import Struct

from rules.problems import Problem

F = TypeVar("F", bound="Fact")
F_co = TypeVar("F_co", bound="Fact", covariant=True)


class Filing(Struct, frozen=True, kw_only=True):
    """Where the ledger's lookup files a fact."""

    key: str | None = None
    """A later fact of the same kind and key supersedes this one. None if nothing can."""
    day: date | None = None
    """For an input, the first day whose calculation reads it; None if every day does."""
    subject: str | None = None
    """The security it is about, or the source of a day's figures."""
    index: str | None = None
    """The only index that it concerns."""


class Recorded(Struct, Generic[F_co], frozen=True, gc=False):
    entry: int
    fact: F_co


@frozen
class Difference:
    """What a fact would add to the ledger, and where it contradicts it."""

    news: "Fact | None"
    conflicts: dict[str, str]
    """Each conflict in words, by the item it concerns (such as a security) or by ''."""


class Known(Protocol):
    """The ledger as it will stand once the batch being validated is in."""

    def get(self, kind: type[F], key: str) -> F | None: ...

    def all(self, kind: type[F], *, subject: str | None = None) -> list[F]: ...

    def security_problems(self, *securities: str) -> Iterator[Problem]: ...


@frozen
class Fact:
    """An immutable event. Its stored name is `kind.vVERSION`, whatever the class is called."""

    kind: ClassVar[str]
    version: ClassVar[int] = 1
    is_input: ClassVar[bool] = False
    """Whether a calculation reads it, so that it can change a level."""
    introduces: ClassVar[bool] = False
    """Whether the first fact under a key is one that nothing earlier can have read."""
    layered: ClassVar[bool] = False
    """Whether later facts under a key add to the earlier ones instead of replacing them."""

    def filing(self) -> Filing:
        return Filing()

    def reaches_back_to(self) -> date | None:
        """A day before the one that it is filed under, from which a calculation reads it."""
        return None

    def describe(self) -> str:
        """One line for the log."""
        raise NotImplementedError

    def problems(self, known: Known) -> Iterator[Problem]:
        """Why this cannot be recorded."""
        return iter(())

    def completed(self, known: Known) -> "tuple[Fact, ...]":
        """This fact, with whatever must be recorded before it or filled in from the ledger."""
        return (self,)

    def against(self, held: Self) -> Difference:
        if self == held:
            return Difference(None, {})
        changes = [
            f"{name} is {in_words(old)} there and {in_words(new)} here"
            for name, old, new in self.changes(held)
        ]
        return Difference(self, {"": "; ".join(changes[:4])})

    def changes(self, earlier: Self) -> list[tuple[str, object, object]]:
        """Each field that differs: its name, its earlier value and its value here."""
        old, new = (dict(_leaves(msgspec.to_builtins(fact))) for fact in (earlier, self))
        return [
            (path.split(".", 2)[-1], old.get(path), new.get(path))
            for path in old | new
            if old.get(path) != new.get(path)
        ]

    def over(self, earlier: Self) -> Self:
        """What holds once this fact follows `earlier` under the same key."""
        return self


def in_words(value: object) -> str:
    """A field's value, as `changes` gives it."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(in_words, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return "not given" if value is None else str(value)


def _leaves(value: Any, path: str = "") -> Iterator[tuple[str, object]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _leaves(inner, f"{path}.{name}")
    elif isinstance(value, list | tuple) and value and isinstance(value[0], dict):
        for item in value:
            label = next(iter(item.values()))
            yield from ((f"{name} of {label}", leaf) for name, leaf in _leaves(item, path))
    elif value is not None:
        yield path, value


def key_of(*parts: object) -> str:
    """A key made of several parts. No id can hold a tab, so no two keys run together."""
    return "\t".join("" if part is None else str(part) for part in parts)
