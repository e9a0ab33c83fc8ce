"""What seems to be missing from a batch."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise

from ledger.drafts import Draft
from ledger.events.indices import BasketRecord, IndexRecord
from ledger.events.market import Closes, Rates
from ledger.events.reference import SecurityRecord
from ledger.journal import now
from ledger.view import View
from rules.baskets import Basket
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


def unpriced_openings(view: View, drafts: Sequence[Draft]) -> Iterator[Problem]:
    """An index that comes with its members and their closes needs one of each by its base date."""
    facts = [draft.fact for draft in drafts]
    launches = {(f.definition.id, f.definition.base_date) for f in facts if type(f) is IndexRecord}
    days = sorted((fact for fact in facts if isinstance(fact, Closes)), key=lambda fact: fact.day)
    if not (launches and days):
        return
    new = {fact.security.id for fact in facts if isinstance(fact, SecurityRecord)}
    new -= {found.fact.security.id for found in view.all(SecurityRecord)}
    for draft in drafts:
        basket = draft.fact.basket if isinstance(draft.fact, BasketRecord) else None
        if basket is None or (basket.index, basket.effective) not in launches:
            continue
        lacking = new.intersection(member.security for member in basket.members)
        for closes in days:
            if not lacking or closes.day > basket.effective:
                break
            lacking = {security for security in lacking if security not in closes.positions}
        if lacking:
            yield draft.placed(_no_opening_close(basket, sorted(lacking), days))


def _no_opening_close(basket: Basket, lacking: list[str], days: Sequence[Closes]) -> Problem:
    name, others = lacking[0], len(lacking) - 1
    first = next((closes.day for closes in days if name in closes.positions), None)
    return Problem(
        f"{basket.index} has no level yet, because {name} has no close by its base date, "
        f"{basket.effective}"
        + f" (its first is on {first})" * bool(first)
        + f"; the same goes for {others} more of its members" * bool(others),
        "Import the missing closes. Or take this import back with `exdate undo`, change base_date "
        "or the list of members, and import the files again.",
    )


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
                    "Each row is taken as the close of its own date. Get the daily closes instead.",
                )
            )
