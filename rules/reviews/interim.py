"""Changes between reviews: fast entry (Cboe 4.5) and replacements (STOXX 5.6 and 8.4)."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from decimal import Decimal

from attrs import evolve

from rules.actions.terms import Action
from rules.calendars import DAY, Calendar
from rules.definition import Definition
from rules.numbers import ONE, ZERO, exact
from rules.review_records import Occasion
from rules.review_settings.settings import Selection
from rules.review_settings.timetable import Scheduled
from rules.reviews.capping import Weights
from rules.reviews.eligibility.candidate import Candidate
from rules.reviews.eligibility.exits import due
from rules.reviews.eligibility.screens import Screening, failure
from rules.reviews.ranking import Family
from rules.reviews.selection import Buffer, Verdict
from rules.reviews.weighting import (
    Allocation,
    capital_value,
    is_by_capital,
    sizes,
    storable,
    unweighable,
)
from rules.reviews.wording import percent

NOTICE_DAYS = 2
STAYS = Verdict(True, "stays until the next review")


def after_notice(calendar: Calendar, announced: date) -> date:
    return calendar.shift(announced, NOTICE_DAYS + 1)


def list_day(calendar: Calendar, index: Definition, day: date) -> date:
    """The day of the selection list in force: the last of the month before."""
    return min(day, max(index.base_date, calendar.on_or_before(day.replace(day=1) - DAY)))


def fast_entry_day(
    selection: Selection,
    calendar: Calendar,
    listed: date,
    reviews: Sequence[Scheduled],
    exchanges: Sequence[Calendar] = (),
) -> date:
    """The day after the fifth of trading on the listings' own exchanges, or a review's effective
    day if that review is under way by then."""
    joins = max(own.shift(listed, selection.fast_entry_days - 1) for own in exchanges or [calendar])
    under_way = (r.effective for r in reviews if r.selection <= joins <= r.implementation)
    return next(under_way, calendar.shift(joins, 1))


@exact
def fast_entry(listing: Candidate, members: Sequence[Candidate], top: Decimal) -> Verdict:
    """Whether a new listing is large enough. No member leaves for it."""
    rank = 1 + sum(member.full_cap >= listing.full_cap for member in members)
    is_large = rank <= top * len(members) or top == 1
    within = "within" if is_large else "not within"
    return Verdict(is_large, f"new listing, {within} the top {percent(top)} of the members", rank)


def replacements(
    candidates: Sequence[Candidate],
    screening: Screening,
    family: Family,
    ranks: Mapping[str, int],
    parents: Mapping[str, str],
    buffer: Buffer,
) -> dict[str, Verdict]:
    """Each vacancy goes to the highest-ranked non-member of the selection list.

    `parents` has the members that were spun off since that list, which `ranks` fits into it.
    """
    index = screening.index
    members = [candidate for candidate in candidates if candidate.is_member]
    verdicts = {member.id: STAYS for member in members}
    staying = set(verdicts)
    for member in members:
        if reason := family.moved(member.id, index):
            verdicts[member.id] = Verdict(False, reason)
            staying.remove(member.id)
        elif action := _vacating(member, screening, verdicts):
            # Its own action takes it out, at the price that the rulebook sets.
            verdicts[member.id] = Verdict(True, f"stays until {action} removes it")
            staying.remove(member.id)
    verdicts |= _spin_offs(staying, ranks, parents, buffer)
    vacancies = buffer.count - sum(verdicts[security].is_in for security in staying)
    waiting = [c for c in candidates if not c.is_member and c.id in ranks]
    for candidate in sorted(waiting, key=lambda candidate: ranks[candidate.id]):
        reason = (
            family.moved(candidate.id, index)
            or unweighable(candidate, index)
            or failure(candidate, screening, liquidity=False)
            or (None if vacancies > 0 else "no vacant place")
        )
        listed = f"highest ranked on the list of {screening.dates.cut_off}"
        verdicts[candidate.id] = Verdict(reason is None, reason or listed)
        vacancies -= reason is None
    return {name: evolve(verdict, rank=ranks.get(name)) for name, verdict in verdicts.items()}


def _vacating(member: Candidate, screening: Screening, members: Collection[str]) -> str | None:
    """The coming action that removes a member and puts nothing in its place."""
    for departure, day in due(member, screening.dates):
        successor = departure.successor(screening.index.rulebook)
        if day > screening.dates.selection and (successor is None or successor in members):
            return f"{departure.action.type} {departure.action.id}"
    return None


def _spin_offs(
    staying: Collection[str], ranks: Mapping[str, int], parents: Mapping[str, str], buffer: Buffer
) -> dict[str, Verdict]:
    """A spun-off company within the upper buffer takes the place of its parent, if that is no
    longer within it, and otherwise that of the lowest-ranked member."""

    def rank(security: str) -> tuple[bool, int, str]:
        return security not in ranks, ranks.get(security, 0), security

    def qualifies(security: str) -> bool:
        return security in ranks and ranks[security] <= buffer.enter_rank

    verdicts = {}
    others = sorted((security for security in staying if security not in parents), key=rank)
    for child in sorted((security for security in staying if security in parents), key=rank):
        if not qualifies(child):
            verdicts[child] = Verdict(False, f"spun off, and not in the top {buffer.enter_rank}")
            continue
        parent = parents[child]
        if others and len(others) + sum(v.is_in for v in verdicts.values()) >= buffer.count:
            leaver = parent if parent in others and not qualifies(parent) else others[-1]
            others.remove(leaver)
            verdicts[leaver] = Verdict(False, f"makes way for {child}")
        verdicts[child] = Verdict(True, f"spun off, and in the top {buffer.enter_rank}")
    return verdicts


@exact
def interim_sizes(
    members: Sequence[Candidate],
    index: Definition,
    held: Weights,
    cap_factors: Mapping[str, Decimal],
    *,
    afresh: bool,
) -> Weights:
    """Members keep their shares, and an entrant gets what its size or else the average gives it.

    `afresh` drops the old cap factors of a capitalisation index, to be capped again.
    """
    if index.weighting == "price" or (afresh and index.follows_capital and is_by_capital(index)):
        return sizes(members, index, held)
    if index.follows_capital:
        values = {m.id: capital_value(m, index) * cap_factors[m.id] for m in members if m.is_member}
    else:
        values = {member.id: held[member.id] for member in members if member.is_member}
    entrants = [member for member in members if not member.is_member]
    if not is_by_capital(index):
        average = sum(values.values(), ZERO) / len(values) if values else ONE
        return values | {entrant.id: average for entrant in entrants}
    # As much for each unit of size as the least capped member has.
    own = sizes(members, index, held)
    scale = max((value / own[name] for name, value in values.items() if own[name]), default=ONE)
    return values | {entrant.id: own[entrant.id] * scale for entrant in entrants}


@exact
def additions(
    members: Sequence[Candidate],
    chosen: Allocation,
    held: Weights,
    index: Definition,
    occasion: Occasion,
) -> tuple[Action, ...]:
    """The entrants as actions, which leave the rest of a basket alone."""
    effective = chosen.basket.effective
    by_free_float = index.follows_capital and index.weighting == "free_float"
    staying = held.keys() & chosen.weights.keys()
    worth = sum((held[s] for s in staying), ZERO) / (sum(chosen.weights[s] for s in staying) or ONE)

    def addition(entrant: Candidate) -> Action:
        shares = chosen.weights[entrant.id] * worth / (entrant.price or ONE)
        return Action(
            id=f"{index.id}-adds-{entrant.id}-{effective}",
            type="addition",
            security=entrant.id,
            ex_date=effective,
            shares=storable(entrant.shares if index.follows_capital else shares),
            free_float=storable(entrant.free_float) if by_free_float else None,
            shares_date=chosen.basket.selected,
            indices=(index.id,),
            reason=occasion.replace("_", " "),
        )

    return tuple(addition(member) for member in members if not member.is_member)
