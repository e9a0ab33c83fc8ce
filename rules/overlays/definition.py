"""What an index built on another index is."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from attrs import frozen

from rules.bounds import id_problems
from rules.definition import Variant
from rules.problems import Problem
from rules.publication import PublicationLimits


@frozen(kw_only=True)
class Overlay:
    """The `[overlay]` table of a definition."""

    type: str
    underlying: str
    variant: Variant | None = None


@frozen(kw_only=True)
class OverlayDefinition:
    id: str
    name: str | None = None
    base_date: date
    base_level: Decimal
    overlay: Overlay
    publication: PublicationLimits = PublicationLimits()

    def problems(self) -> Iterator[Problem]:
        yield from id_problems("an index id", self.id)
