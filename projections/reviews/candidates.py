"""The field of one review: its candidates, and what the index holds when they are chosen."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from attrs import evolve, frozen

from projections.indices import methodology
from projections.replay.results import Position
from projections.review_calendar import timetabled
from projections.reviews.price_history import PriceHistory
from projections.reviews.review_data import ReviewData
from rules.calendars import DAY, add_months
from rules.numbers import ONE, ZERO, exact
from rules.problems import Problem, Refusal
from rules.reviews.eligibility.candidate import Candidate
from rules.reviews.eligibility.capital import brought_forward, price_on
from rules.reviews.eligibility.departures import departures
from rules.reviews.eligibility.free_float import as_factor, investable
from rules.reviews.eligibility.screens import QUARTER, Screening, reads_trading, reads_turnover
from rules.reviews.eligibility.trading import counted_days, liquidity
from rules.reviews.eligibility.universe import outside
from rules.reviews.records import Capital, Dates

_YEAR = 12
_SCORE_MONTHS = 6
_NAMED = 5


@frozen
class CandidateList:
    candidates: list[Candidate]
    screening: Screening
    warnings: list[Problem]


@exact
def candidate_list(
    reference: ReviewData,
    dates: Dates,
    securities: Collection[str],
    positions: Mapping[str, Position],
    *,
    as_held: bool = False,
) -> CandidateList:
    """The members and `securities`. Between reviews, members count `as_held` by the index."""
    index = reference.index
    everyone = sorted({*securities, *positions})
    closes = reference.closes([s for s in everyone if s not in positions], dates.selection)
    scores, exclusions = reference.scores(dates.cut_off), reference.exclusions()
    listed = [e for e in exclusions if e.since <= dates.selection <= (e.until or date.max)]
    candidates = []
    for security in everyone:
        candidate = Candidate(
            security=reference.directory.on(security, dates.selection),
            is_member=security in positions,
            actions=reference.actions.get(security, ()),
            lists=tuple(exclusion.name for exclusion in listed if exclusion.security == security),
            scores={name: score.value for name, score in scores[security].items()},
        )
        position = positions.get(security)
        candidate = _with_capital(candidate, reference, dates, position, as_held)
        candidates.append(_priced(candidate, reference, dates, position, closes.get(security)))
    screening = _screening(reference, dates)
    if reads_trading(index):
        candidates, screening = _with_trading(candidates, screening, reference)
    stale = add_months(dates.selection, -_SCORE_MONTHS)
    old = [s for s in everyone if any(score.day < stale for score in scores[s].values())]
    empty = set(index.review.eligibility.exclusion_lists) - {e.name for e in exclusions}
    merged = [c.id for c in candidates if _has_merged(c, reference, dates.selection)]
    warnings = [
        *about(merged, "capital data from before a merger", "Import the new number of shares."),
        *about(old, f"a score over {_SCORE_MONTHS} months old", "Import newer scores."),
        *about(sorted(empty), "an exclusion list with no entries", "Check its name."),
    ]
    return CandidateList(candidates, screening, warnings)


def _has_merged(candidate: Candidate, reference: ReviewData, day: date) -> bool:
    paid = reference.share_bids.get(candidate.id, ())
    return any((candidate.reported or day) < ex_date <= day for ex_date in paid)


def about(names: Sequence[str], what: str, remedy: str) -> Iterator[Problem]:
    """One warning for all those that it is true of."""
    if names:
        more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
        yield Problem(f"{', '.join(names[:_NAMED])}{more}: {what}", remedy)


def _with_capital(
    candidate: Candidate, reference: ReviewData, dates: Dates, held: Position | None, as_held: bool
) -> Candidate:
    index, day = reference.index, dates.selection
    reported = reference.capital(candidate.id, dates.cut_off)
    if held and index.follows_capital and (as_held or reported is None):
        own = Capital(
            security=candidate.id, day=day, shares=held.shares, free_float=held.free_float
        )
        return evolve(candidate, capital=own, free_float=held.free_float)
    if reported is None:
        return candidate
    actions = reference.actions_since(candidate.id, reported.day)
    capital = brought_forward(reported, actions, dates.cut_off, day, index.rulebook.capital_changes)
    free_float = as_factor(investable(capital), index.rulebook.rounding)
    return evolve(candidate, capital=capital, reported=reported.day, free_float=free_float)


def _priced(
    candidate: Candidate,
    reference: ReviewData,
    dates: Dates,
    held: Position | None,
    last: tuple[Decimal, date] | None,
) -> Candidate:
    if held:
        return evolve(candidate, price=held.price * held.fx)
    # A security outside the universe needs no price, and so no exchange rate.
    if last is None or outside(candidate, reference.index.review.universe):
        return candidate
    price = price_on(dates.selection, *last, candidate.actions)
    rate = reference.rate(candidate.security.currency, dates.selection)
    return evolve(candidate, price=price * rate, last_close=last[1])


def _screening(reference: ReviewData, dates: Dates) -> Screening:
    view, index, day = reference.view, reference.index, dates.selection
    earlier = timetabled(view, index.id, add_months(day, -_YEAR), day)
    currency = index.review.eligibility.currency
    return Screening(
        index=index,
        calendar=methodology(view, index.id).calendar,
        dates=dates,
        previous_selection=earlier[-1].selection if earlier else add_months(day, -QUARTER),
        rate=reference.rate(currency, day) if currency else ONE,
    )


def _with_trading(
    candidates: Sequence[Candidate], screening: Screening, reference: ReviewData
) -> tuple[list[Candidate], Screening]:
    rules, day = screening.rules, screening.dates.selection
    first = min(
        add_months(day, -max(rules.liquidity_months, QUARTER)),
        screening.previous_selection,
        screening.calendar.shift(day, -(rules.trading_record_days or 0)),
    )
    history = PriceHistory(reference, screening.calendar, first + DAY, day)
    listed = history.listings([candidate.id for candidate in candidates])
    candidates = [
        evolve(
            candidate, traded=list(history.quotes(candidate.id)), listed=listed.get(candidate.id)
        )
        for candidate in candidates
    ]
    if reads_turnover(screening.index):
        candidates = _with_liquidity(candidates, screening, reference, history, listed)
    busiest: dict[str, Decimal] = {}
    for line in candidates:
        busiest[line.company] = max(busiest.get(line.company, ZERO), line.liquidity.traded_value)
    return candidates, evolve(screening, days=history.days, busiest_lines=busiest)


def _with_liquidity(
    candidates: Sequence[Candidate],
    screening: Screening,
    reference: ReviewData,
    history: PriceHistory,
    listed: dict[str, date],
) -> list[Candidate]:
    rules, day = screening.rules, screening.dates.selection
    if not history.has_turnover:
        raise Refusal.because(
            f"{screening.index.id} screens for liquidity, but the closes up to {day} have no "
            "volume or turnover",
            "Import the prices again with one of those columns.",
        )
    sessions = {
        c.id: history.sessions(c.id, reference.rate(c.security.currency, day))
        for c in candidates
        if c.price
    }
    if rules.adapt_turnover:
        history.adapt(sessions, listed)
    first = add_months(day, -rules.liquidity_months) + DAY
    period = [other for other in history.days if other >= first]
    whole = sum(1 for _ in screening.calendar.days(first, day))

    def measured(candidate: Candidate) -> Candidate:
        exits = departures(candidate, screening.index, screening.dates)
        ended = max((e.day for e in exits if e.action.type == "takeover"), default=None)
        days = counted_days(period, listed.get(candidate.id), rules.ignore_first_days, ended)
        return evolve(candidate, liquidity=liquidity(sessions.get(candidate.id, {}), days, whole))

    return [measured(candidate) for candidate in candidates]
