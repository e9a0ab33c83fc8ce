"""Index definitions, their baskets, and rebases."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import ClassVar

from attrs import evolve, frozen

from ledger.events.fact import Fact, Filing, Known, key_of
from ledger.events.reference import CalendarRecord, unrecorded_calendars
from rules.baskets import Basket
from rules.definition import Definition
from rules.overlays.definition import OverlayDefinition, Underlyings
from rules.problems import Problem, Refusal, suggestion


@frozen
class IndexRecord(Fact):
    """A definition at launch, or a dated change of its methodology."""

    kind: ClassVar[str] = "index"
    version: ClassVar[int] = 2
    is_input: ClassVar[bool] = True
    definition: Definition

    def filing(self) -> Filing:
        index = self.definition
        return Filing(key=key_of(index.id, index.effective), day=index.effective, index=index.id)

    def describe(self) -> str:
        index = self.definition
        start = f"changed from {index.effective}" if index.effective else f"from {index.base_date}"
        return f"{index.id}: {index.rulebook.name}, {index.weighting}, {index.currency}, {start}"

    def completed(self, known: Known) -> tuple[Fact, ...]:
        return (*unrecorded_calendars(known, *self.definition.calendars), self)

    def problems(self, known: Known) -> Iterator[Problem]:
        index = self.definition
        yield from index.problems()
        if known.get(OverlayRecord, index.id):
            yield _taken(index.id)
        if index.effective is None:
            yield from self._base_date_problems(known)
        else:
            yield from index_problems(known, index.id)
        others = (record.definition for record in known.all(IndexRecord))
        if any(other.id == index.id and other.identity != index.identity for other in others):
            yield Problem(
                f"the definitions of {index.id} differ in base, currency, variants, weighting or "
                "formula, which no change of methodology can alter",
                "Keep them the same in every definition, or launch a new index.",
            )

    def _base_date_problems(self, known: Known) -> Iterator[Problem]:
        index = self.definition
        if record := known.get(CalendarRecord, index.calendar):
            try:
                record.calendar.require_covers(index.base_date)
            except Refusal as refusal:
                yield from refusal.problems


def _taken(index: str) -> Problem:
    return Problem(f"{index} names both a basket index and an overlay", "Give one another id.")


def launch_definition(known: Known, index: str) -> Definition | None:
    record = known.get(IndexRecord, key_of(index, None))
    return record.definition if record else None


def index_problems(known: Known, index: str) -> Iterator[Problem]:
    """Whether `index` is the id of an index with a basket."""
    if launch_definition(known, index) is None:
        ids = (record.definition.id for record in known.all(IndexRecord))
        yield Problem(
            f"there is no basket index {index!r}",
            f"{suggestion(index, ids)}Import its definition, before or with this.",
        )


@frozen
class OverlayRecord(Fact):
    """An overlay at launch, filed under its id, or a dated change of its terms."""

    kind: ClassVar[str] = "overlay"
    is_input: ClassVar[bool] = True
    definition: OverlayDefinition

    def filing(self) -> Filing:
        index = self.definition
        key = key_of(index.id, index.effective) if index.effective else index.id
        return Filing(key=key, day=index.effective, index=index.id)

    def describe(self) -> str:
        index = self.definition
        change = f", changed from {index.effective}" if index.effective else ""
        return f"{index.id}: {index.overlay.type} on {index.overlay.underlying}{change}"

    def completed(self, known: Known) -> tuple[Fact, ...]:
        index = self.definition
        overlay = index.overlay.completed(self._underlyings(known))
        return (OverlayRecord(evolve(index, overlay=overlay)),)

    def problems(self, known: Known) -> Iterator[Problem]:
        index, everyone = self.definition, (found.definition for found in known.all(OverlayRecord))
        yield from index.problems()
        yield from index.problems_beside(other for other in everyone if other.id == index.id)
        if launch_definition(known, self.definition.id):
            yield _taken(self.definition.id)
        try:
            yield from self.definition.problems_on(self._underlyings(known))
        except Refusal as refusal:
            yield from refusal.problems

    def _underlyings(self, known: Known) -> Underlyings:
        chain = [self.definition]
        while record := known.get(OverlayRecord, below := chain[-1].overlay.underlying):
            if below in (ids := [index.id for index in chain]):
                raise Refusal.because(
                    f"the overlays form a cycle: {' on '.join([*ids, below])}",
                    "Build one of them on an index with a basket.",
                )
            chain.append(record.definition)
        basket = launch_definition(known, below)
        if basket is None:
            raise Refusal(*index_problems(known, below))
        return Underlyings(tuple(chain[1:]), basket)


@frozen
class BasketRecord(Fact):
    kind: ClassVar[str] = "basket"
    is_input: ClassVar[bool] = True
    basket: Basket

    def filing(self) -> Filing:
        basket = self.basket
        key = key_of(basket.index, basket.effective)
        return Filing(key=key, day=basket.selected or basket.effective, index=basket.index)

    def describe(self) -> str:
        basket = self.basket
        return f"{basket.index} holds {len(basket.members)} members from {basket.effective}"

    def problems(self, known: Known) -> Iterator[Problem]:
        basket = self.basket
        securities = [member.security for member in basket.members]
        yield from basket.problems()
        yield from known.security_problems(*securities)
        yield from index_problems(known, basket.index)
        if index := launch_definition(known, basket.index):
            yield from basket.problems_in(index)
        for member in basket.members:
            yield from member.problems()
        if len(set(securities)) < len(securities):
            twice = sorted({s for s in securities if securities.count(s) > 1})
            yield Problem(f"the basket lists {', '.join(twice)} twice", "Keep one row for each.")


@frozen(kw_only=True)
class Rebase(Fact):
    """From the open of `effective`, the index continues from these levels instead of its own."""

    kind: ClassVar[str] = "rebase"
    is_input: ClassVar[bool] = True
    index: str
    effective: date
    levels: dict[str, Decimal]
    """The closing levels of the calculation day before, under names such as `gross EUR`."""

    def filing(self) -> Filing:
        return Filing(key=key_of(self.index, self.effective), day=self.effective, index=self.index)

    def describe(self) -> str:
        return f"{self.index} continues from its published level on {self.effective}"


KINDS = (IndexRecord, OverlayRecord, BasketRecord, Rebase)
