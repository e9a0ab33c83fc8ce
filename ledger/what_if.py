"""The ledger as it would be with a few more facts, for dry runs and comparisons."""

from collections.abc import Iterable, Iterator
from datetime import date
from heapq import merge
from typing import cast

from ledger.events.fact import F, Fact, Recorded
from ledger.lookup import REACH_BACK, address, lookup_row, reaching_back
from ledger.view import View
from rules.calendars import DAY


class WhatIf(View):
    """A view with unrecorded facts laid over it. Each shows under the entry number that it
    would get, because a replay tells facts apart by their numbers."""

    is_hypothetical = True

    def __init__(self, view: View, facts: Iterable[Fact]) -> None:
        super().__init__(view.store, view.entry)
        self._view = view
        self._unrecorded: dict[tuple[str, str], Recorded[Fact]] = {}
        self._rows = []
        self._last: int = view._last if isinstance(view, WhatIf) else view.entry
        for fact in facts:
            self._last += 1
            kind, key = address(fact)
            key = f"\t{self._last}" if key is None else key
            earlier = max(view.filed(kind, [key]), default=None)
            row = lookup_row(self._last, fact, earlier)
            replaced = view.read(row.replaces).fact if row.replaces and kind in REACH_BACK else fact
            self._rows.append(reaching_back(row, fact, replaced))
            held = self.latest(kind, [key]).get(key) if fact.layered else None
            self._unrecorded[kind, key] = Recorded(
                self._last, fact.over(held.fact) if held else fact
            )
        self._kinds = {kind for kind, _ in self._unrecorded}

    def latest(self, kind: str, keys: Iterable[str]) -> dict[str, Recorded[Fact]]:
        keys = list(keys)
        added = {
            key: self._unrecorded[kind, key] for key in keys if (kind, key) in self._unrecorded
        }
        return self._view.latest(kind, keys) | added

    def all(
        self,
        kind: type[F],
        *,
        subject: str | None = None,
        index: str | None = None,
        first: date | None = None,
        last: date | None = None,
        without: bytes | None = None,
    ) -> Iterator[Recorded[F]]:
        recorded = self._view.all(
            kind, subject=subject, index=index, first=first, last=last, without=without
        )
        if kind.kind not in self._kinds:
            return recorded
        kept = (found for found in recorded if address(found.fact) not in self._unrecorded)
        added = sorted(self._matching(kind, subject, index, first, last), key=_order)
        return merge(kept, added, key=_order)

    def last_day(
        self,
        kind: type[Fact],
        *,
        subject: str | None = None,
        index: str | None = None,
        last: date | None = None,
    ) -> date | None:
        day = self._view.last_day(kind, subject=subject, index=index, last=last)
        if kind.kind not in self._kinds:
            return day
        days = [r.fact.filing().day for r in self._matching(kind, subject, index, date.min, last)]
        while day and not any(self.all(kind, subject=subject, index=index, first=day, last=day)):
            day = self._view.last_day(kind, subject=subject, index=index, last=day - DAY)
        return max(filter(None, [*days, day]), default=None)

    def first_affected(self, since: int, *indices: str) -> date | None:
        rows = [row for row in self._rows if row.index_id in (None, *indices)]
        days = [date.fromisoformat(row.affects) for row in rows if row.affects]
        return min(filter(None, [*days, self._view.first_affected(since, *indices)]), default=None)

    def _matching(
        self,
        kind: type[F],
        subject: str | None,
        index: str | None,
        first: date | None,
        last: date | None,
    ) -> Iterator[Recorded[F]]:
        for found in self._unrecorded.values():
            filing = found.fact.filing()
            in_range = not (first or last) or (
                filing.day is not None and (first or date.min) <= filing.day <= (last or date.max)
            )
            if (
                type(found.fact) is kind
                and in_range
                and subject in (None, filing.subject)
                and index in (None, filing.index)
            ):
                yield cast(Recorded[F], found)


def _order(found: Recorded[Fact]) -> tuple[date, str]:
    filing = found.fact.filing()
    return filing.day or date.min, filing.key or ""
