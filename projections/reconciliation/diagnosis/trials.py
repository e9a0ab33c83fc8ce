"""Replays of the ledger as it would be with some corrections. Nothing is written anywhere."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import takewhile
from typing import Any

from ledger.events.fact import Fact
from ledger.progress import listening
from ledger.view import View
from ledger.what_if import WhatIf
from projections.indices import lineage
from projections.replay.checkpoints import Checkpoints
from projections.replay.days import open_next, run_through, snapshots_of
from projections.replay.feed import quarter_end
from projections.replay.results import Close, Day, Snapshot
from projections.series import series
from rules.calendars import FIRST_YEAR


class _Borrowed(Checkpoints):
    """Checkpoints in memory, which a what-if may use up to the day on which it starts to differ.

    They are filed under the recorded ledger, which is safe because no other query sees them.
    """

    def __init__(self, kept: Checkpoints, recorded: View, until: date | None) -> None:
        """With no `until`, this is the replay that makes them."""
        super().__init__(None)
        self._kept, self._recorded, self._until = kept, recorded, until

    def state_before(self, view: View, index: str, day: date) -> Any:
        return self._kept.state_before(self._recorded, index, min(day, self._until or day))

    def closes_from(self, view: View, index: str, first: date, last: date) -> Iterator[Close]:
        closes = self._kept.closes_from(self._recorded, index, first, last)
        return takewhile(lambda close: quarter_end(close.date) < (self._until or date.max), closes)

    def save(self, view: View, index: str, state: Any, closes: Sequence[Close]) -> None:
        if self._until is None:
            self._kept.save(self._recorded, index, state, closes)


class Baseline:
    """One variant of an index, with the corrections that have been found so far."""

    def __init__(
        self,
        recorded: View,
        index: str,
        book: tuple[str, str],
        last: date,
        corrections: Sequence[Fact] = (),
    ) -> None:
        self._recorded, self._corrections, self._last = recorded, corrections, last
        self._kept = Checkpoints.in_memory()
        self.index, self.book, self.lineage = index, book, lineage(recorded, index)
        self.view = WhatIf(recorded, corrections) if corrections else recorded
        self.closes = list(series(self.view, index, last=last, checkpoints=self._until(None)))
        self.levels = levels_of(self.closes, book)

    def corrected(self, facts: Sequence[Fact]) -> "Baseline":
        corrections = [*self._corrections, *facts]
        return Baseline(self._recorded, self.index, self.book, self._last, corrections)

    def levels_with(
        self, facts: Sequence[Fact], first: date, last: date, *, is_rough: bool = False
    ) -> dict[date, Decimal]:
        """Every level, with those from `first` to `last` replayed with some more facts.

        A rough replay leaves out what the facts would change long before `first`. That is enough
        to screen a change of rules by, which would otherwise be replayed from the base date.
        """
        view = WhatIf(self._recorded, [*self._corrections, *facts])
        affected = WhatIf(self._recorded, facts).first_affected(self._recorded.entry, *self.lineage)
        since = max(affected or last, first if is_rough else date(FIRST_YEAR, 1, 1))
        closes = series(view, self.index, max(first, since), last, checkpoints=self._until(since))
        with listening(lambda task, done, total: None):  # The search reports its own progress.
            return self.levels | levels_of(list(closes), self.book)

    def baskets(self, after: date, last: date) -> Iterator[tuple[Snapshot, Day, Snapshot]]:
        """Each day of the basket index at the bottom of the lineage, with its open and close."""
        run = run_through(self.view, self.lineage[-1], after, self._until(date.max))
        while run.rules.calendar.shift(run.through, 1) <= last:
            open_next(self.view, run)
            opening, day = self._own(snapshots_of(run)), run.close()
            if day:
                yield opening, day, self._own(snapshots_of(run))

    def _own(self, snapshots: Sequence[Snapshot]) -> Snapshot:
        return next(each for each in snapshots if (each.variant, each.currency) == self.book)

    def _until(self, day: date | None) -> Checkpoints:
        return _Borrowed(self._kept, self._recorded, day)


def levels_of(closes: Sequence[Close], book: tuple[str, str]) -> dict[date, Decimal]:
    return {
        close.date: each.level
        for close in closes
        for each in close.books
        if (each.variant, each.currency) == book
    }
