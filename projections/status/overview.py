"""The status of a whole range of indices."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import cache, partial

from attrs import evolve

from ledger.directory import Directory
from ledger.latest_closes import last_with_closes
from ledger.view import View
from projections.indices import index_ids
from projections.published import named_indices
from projections.status.ahead import next_open_rows, review_rows
from projections.status.market_data import (
    RecentDays,
    awaited_closes,
    missing_rows,
    overlay_days,
    recent_days,
)
from projections.status.progress import Progress, progress_rows
from projections.status.rows import StatusRow, command
from projections.status.waiting import approval_rows, error_rows, held_rows
from rules.problems import Problem, Refusal


def status(
    view: View, indices: str | Sequence[str] = (), *, through: date | None = None
) -> list[StatusRow]:
    """Where the indices named, or all, stand. What needs a person comes first.

    Closes are expected up to `through`, or else up to the last day that has any.
    """
    progress_of = cache(partial(Progress.of, view))
    chosen = list(map(progress_of, named_indices(view, indices) or index_ids(view)))
    baskets = {each.basket: progress_of(each.basket) for each in chosen if not each.is_finished}
    recent, through = recent_days(view, baskets.values()), through or last_with_closes(view)
    rows = [row for each in chosen for row in _of_index(view, each, recent, through)]
    holders, ids = _holders(baskets, recent), {None, *(each.index for each in chosen)}
    if indices:  # News of another index's stock is left out.
        holders = {security: {} for security in Directory.of(view)} | holders
    waiting = (*held_rows(view, holders), *approval_rows(view, holders))
    rows += (row for row in waiting if not indices or row.index in ids)
    return sorted(rows, key=lambda row: (row.attention != "now", row.index or ""))


def _of_index(
    view: View, progress: Progress, recent: Mapping[str, RecentDays], through: date | None
) -> Iterator[StatusRow]:
    index, days = progress.index, recent.get(progress.basket, RecentDays())
    yield from progress_rows(view, progress, is_blocked=bool(days.problems))
    if days.problems:
        yield from _blocked(index, days.problems)
        return
    try:
        yield from error_rows(view, index)
        if index != progress.basket:
            yield from missing_rows(view, index, overlay_days(view, progress))
            return
        yield from awaited_closes(progress, through)
        yield from missing_rows(view, index, days)
        if not progress.has_ended:
            yield from next_open_rows(view, progress) if progress.calculated else ()
            yield from review_rows(view, progress)
    except Refusal as refusal:
        yield from _blocked(index, refusal.problems)


def _blocked(index: str, problems: Iterable[Problem]) -> Iterator[StatusRow]:
    for problem in problems:
        why = f"{evolve(problem, remedy='', excerpt='')}. {problem.remedy}".strip()
        yield StatusRow(index, "now", "calculation", None, why, command("levels", index))


def _holders(
    baskets: Mapping[str, Progress], recent: Mapping[str, RecentDays]
) -> dict[str | None, dict[str | None, date]]:
    holders: dict[str | None, dict[str | None, date]] = defaultdict(dict)
    for index, progress in baskets.items():
        for security in recent[index].members:
            holders[security][index] = progress.next_day
    return holders
