"""What a definition says about its reviews."""

from collections.abc import Iterator
from decimal import Decimal

from attrs import frozen

from rules.bounds import FACTOR
from rules.problems import Problem


@frozen(kw_only=True)
class Selection:
    count: int | None = None
    enter_rank: int | None = None
    leave_rank: int | None = None


@frozen(kw_only=True)
class Capping:
    single: Decimal | None = None
    top5: Decimal | None = None
    ucits: bool = False


@frozen(kw_only=True)
class ReviewSettings:
    """Each field is a top-level table of the definition file."""

    selection: Selection | None = None
    capping: Capping = Capping()

    def problems(self) -> Iterator[Problem]:
        yield from FACTOR.problems("capping.single", self.capping.single)
