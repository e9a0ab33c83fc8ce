"""What is suspicious in a batch by itself, whatever the ledger holds."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise

from ledger.drafts import Draft
from ledger.events.indices import BasketRecord
from ledger.events.market import Closes, Rates
from ledger.journal import now
from rules.plausibility.baskets import free_float_doubt
from rules.plausibility.prices import future_doubt
from rules.problems import Problem


def days_to_come(drafts: Sequence[Draft]) -> Iterator[Problem]:
    """Levels run to the last day with closes, so one mistyped year would stretch them to it."""
    daily = {d.fact.day: d for d in drafts if isinstance(d.fact, Closes | Rates)}
    if daily and (doubt := future_doubt(max(daily), now().date())):
        yield daily[max(daily)].placed(doubt)


def gaps_in_baskets(drafts: Sequence[Draft]) -> Iterator[Problem]:
    for draft in drafts:
        members = draft.fact.basket.members if isinstance(draft.fact, BasketRecord) else ()
        if doubt := free_float_doubt({member.security: member.free_float for member in members}):
            yield draft.placed(doubt)


def sparse_days(drafts: Sequence[Draft]) -> Iterator[Problem]:
    """Vendors date a monthly or weekly bar at its start, but give it the close of its end."""
    by_file: dict[object, dict[date, Draft]] = defaultdict(dict)
    for draft in drafts:
        if isinstance(draft.fact, Closes):
            by_file[draft.origin][draft.fact.day] = draft
    for days in by_file.values():
        gaps = sorted((later - earlier).days for earlier, later in pairwise(sorted(days)))
        # The last bar is often the unfinished period, a day or two after the one before.
        if len(gaps) >= 2 and (gap := gaps[len(gaps) // 4]) >= 7:
            yield days[min(days)].placed(
                Problem(
                    f"the rows are {gap} days or more apart, so they look "
                    f"{'weekly' if gap < 20 else 'monthly'}, not daily",
                    "Each is taken as the close of its own date. Get the daily closes instead.",
                )
            )
