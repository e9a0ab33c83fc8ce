"""The limits behind the checks that stand between a calculation and its publication."""

from collections.abc import Iterator
from decimal import Decimal

from attrs import frozen

from rules.bounds import ZERO_OR_MORE
from rules.problems import Problem


@frozen(kw_only=True)
class PublicationLimits:
    """The `[publication]` table of a definition."""

    materiality_bp: Decimal = Decimal(0)

    def problems(self) -> Iterator[Problem]:
        yield from ZERO_OR_MORE.problems("publication.materiality_bp", self.materiality_bp)
