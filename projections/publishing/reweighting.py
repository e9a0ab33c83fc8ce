"""What an open does to an index's weights, seen before its day comes to be published."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from attrs import evolve, frozen

from ledger.view import View
from projections.indices import methodology
from projections.publishing.checks.baskets import capped_share_doubts
from projections.publishing.recorded_baskets import basket_on
from projections.replay.days import onwards, open_next, run_through, snapshots_of
from projections.replay.results import Snapshot
from rules.baskets import Basket
from rules.calendars import DAY
from rules.numbers import exact
from rules.plausibility.baskets import Weights, percent, turnover, turnover_doubt, weight_doubts
from rules.problems import Problem
from rules.publication import PublicationLimits

_NAMED = 5


@frozen
class Reweighting:
    """The weights at a close, and at a later open."""

    index: str
    day: date
    before: Weights
    after: Weights
    limits: PublicationLimits
    capped: Mapping[str, Problem]
    """Of the basket that takes effect, the share counts that a cap hides."""

    @classmethod
    def between(
        cls, view: View, index: str, day: date, closed: Snapshot, opened: Snapshot
    ) -> "Reweighting":
        limits = methodology(view, index).on(day).publication
        basket = basket_on(view, index, day)
        is_new = basket and days_of(view, basket)[1] == day
        capped = capped_share_doubts(view, basket) if basket and is_new else {}
        return cls(index, day, _weights(closed), _weights(opened), limits, capped)

    @property
    def doubts(self) -> list[Problem]:
        """What `publish` is going to find."""
        before, after, limits = self.before, self.after, self.limits
        wild = {**self.capped, **weight_doubts(before, after, after, limits.weight_jump)}.values()
        found = filter(None, wild or [turnover_doubt(before, after, limits.turnover)])
        return [evolve(p, cause=f"{self.index} on {self.day}: {p.cause}") for p in found]

    @property
    @exact
    def summary(self) -> str:
        before, after = self.before, self.after
        joiners = [f"{s} at {percent(weight)}" for s, weight in after.items() if s not in before]
        leavers = [f"{s} at {percent(weight)}" for s, weight in before.items() if s not in after]
        shifts = {s: abs(after[s] - was) for s, was in before.items() if s in after}
        largest = sorted(filter(shifts.__getitem__, shifts), key=lambda s: (-shifts[s], s))
        changes = [f"{s} from {percent(before[s])} to {percent(after[s])}" for s in largest[:3]]
        parts = (
            f"{self.index} on {self.day} would turn over {percent(turnover(before, after))}.",
            *_listed("Joining", joiners),
            *_listed("Leaving", leavers),
            *_listed("The largest changes", changes),
        )
        return " ".join(parts)


def reweighting(view: View, index: str, first: date, last: date) -> Reweighting:
    """From the close before one calculation day to the open of that or a later one. Days with no
    closes yet carry the last ones."""
    run = run_through(view, index, first - DAY)
    closed = snapshots_of(run)[0]
    for _ in onwards(view, run, last - DAY):
        pass
    open_next(view, run)
    return Reweighting.between(view, index, last, closed, snapshots_of(run)[0])


def days_of(view: View, basket: Basket) -> tuple[date, date]:
    """The calculation day on which a basket starts to apply, and its first in full force."""
    calendar = methodology(view, basket.index).calendar
    first = calendar.on_or_after(basket.effective)
    return first, calendar.shift(first, basket.days - 1)


@exact
def _weights(book: Snapshot) -> Weights:
    return {line.security: line.value / book.value for line in book.positions if book.value}


def _listed(label: str, items: Sequence[str]) -> Iterator[str]:
    if items:
        more = f" and {len(items) - _NAMED} more" if len(items) > _NAMED else ""
        yield f"{label}: {', '.join(items[:_NAMED])}{more}."
