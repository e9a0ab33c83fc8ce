"""The candidates of one review, each with its figures, its price and its trading."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from attrs import evolve, frozen

from projections.companies.index_records import first_basket_knowing
from projections.indices import methodology
from projections.replay.results import Position
from projections.review_calendar import timetabled
from projections.reviews.price_history import PriceHistory
from projections.reviews.review_data import ReviewData
from rules.calendars import DAY, add_months
from rules.companies.state import is_ending, state_on
from rules.numbers import ONE, ZERO, exact
from rules.problems import Problem, Refusal
from rules.review_records import Capital, Dates
from rules.reviews.eligibility.candidate import Candidate
from rules.reviews.eligibility.exits import due, with_successors
from rules.reviews.eligibility.figures import with_figures
from rules.reviews.eligibility.screens import QUARTER, Screening, reads_trading, reads_turnover
from rules.reviews.eligibility.trading import counted_days, liquidity
from rules.reviews.eligibility.universe import outside
from rules.treatments.membership.departures import departures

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
    data: ReviewData,
    dates: Dates,
    securities: Collection[str],
    positions: Mapping[str, Position],
    *,
    as_held: bool = False,
) -> CandidateList:
    """The members and `securities`. Between reviews, members count `as_held` by the index."""
    index, scores, exclusions = data.index, data.scores(dates.cut_off), data.exclusions()
    listed = [e for e in exclusions if e.since <= dates.selection <= (e.until or date.max)]
    successors = {} if as_held else _successors(data, dates, positions, securities)
    everyone = sorted({*securities, *positions, *successors.values()})
    closes = data.closes([s for s in everyone if s not in positions], dates.selection)
    candidates = []
    for security in everyone:
        position = positions.get(security)
        candidate = Candidate(
            security=data.directory.on(security, dates.selection),
            is_member=position is not None,
            actions=data.market.account(security).actions,
            lists=tuple(exclusion.name for exclusion in listed if exclusion.security == security),
            scores={name: score.value for name, score in scores[security].items()},
        )
        candidate = _with_departures(candidate, data, dates, as_held)
        candidate = _with_capital(candidate, data, dates, position, as_held)
        candidates.append(_priced(candidate, data, dates, position, closes.get(security)))
    candidates = with_successors(candidates, successors, index, dates)
    screening = _screening(data, dates)
    if reads_trading(index):
        candidates, screening = _with_trading(candidates, screening, data)
    stale = add_months(dates.selection, -_SCORE_MONTHS)
    old = [s for s in everyone if any(score.day < stale for score in scores[s].values())]
    empty = set(index.review.eligibility.exclusion_lists) - {e.name for e in exclusions}
    warnings = [
        *about(old, f"a score over {_SCORE_MONTHS} months old", "Import newer scores."),
        *about(sorted(empty), "an exclusion list with no entries", "Check its name."),
    ]
    return CandidateList(candidates, screening, warnings)


def _successors(
    data: ReviewData, dates: Dates, members: Collection[str], others: Collection[str]
) -> dict[str, str]:
    """The members that are exchanged by the effective day, and the others that move to another
    line by then, each with the line that it becomes."""
    market, successors = data.market, {}
    for security in sorted({*members, *others}):
        for departure in departures(security, market, dates.selection):
            other = departure.action.other or ""
            is_due = dates.selection < (departure.day or date.max) <= dates.effective
            is_followed = departure.action.type == "line_change" or (
                security in members and (other in members or departure.successor(market.rulebook))
            )
            if is_due and departure.is_exchange and is_followed:
                successors[security] = other
    return successors


def _with_departures(
    candidate: Candidate, data: ReviewData, dates: Dates, as_held: bool
) -> Candidate:
    """One that is left to the next basket goes with the first periodic one that knew of it."""
    market, dated = data.market, []
    for departure in departures(candidate.id, market, dates.selection):
        day = departure.day
        if day is None and not (as_held and candidate.is_member):
            known = departure.action.first_known
            taken = first_basket_knowing(data.view, data.rules, known, dates.selection)
            day = taken or dates.effective
        dated.append(evolve(departure, day=day))
    if not (dated or any(map(is_ending, candidate.actions))):
        return candidate
    last_trade = data.last_trade(candidate.id, dates.selection)
    state = state_on(market.account(candidate.id), dates.selection, last_trade)
    return evolve(
        candidate, departures=dated, last_trade=last_trade, is_delisted=state == "delisted"
    )


def about(names: Sequence[str], what: str, remedy: str) -> Iterator[Problem]:
    """One warning for all those that it is true of."""
    if names:
        more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
        yield Problem(f"{', '.join(names[:_NAMED])}{more}: {what}", remedy)


def _with_capital(
    candidate: Candidate, data: ReviewData, dates: Dates, held: Position | None, as_held: bool
) -> Candidate:
    if not (held and as_held and data.index.follows_capital):
        row = data.capital(candidate.id, dates.cut_off)
        account = data.account(candidate.id, dates.cut_off)
        candidate = with_figures(candidate, row, account, data.market, dates)
    if candidate.capital or not (held and data.index.follows_capital):
        return candidate
    own = Capital(
        security=candidate.id, day=dates.selection, shares=held.shares, free_float=held.free_float
    )
    return evolve(candidate, capital=own, free_float=held.free_float)


def _priced(
    candidate: Candidate,
    data: ReviewData,
    dates: Dates,
    held: Position | None,
    last: tuple[Decimal, date] | None,
) -> Candidate:
    if held:
        return evolve(candidate, price=held.price * held.fx)
    # A security outside the universe needs no price, and so no exchange rate.
    if last is None or outside(candidate, data.index.review.universe):
        return candidate
    splits = data.market.account(candidate.id).splits(last[1], dates.selection)
    price = data.adjusted.get(candidate.id) or last[0] / splits
    rate = data.rate(candidate.security.currency, dates.selection)
    return evolve(candidate, price=price * rate, last_close=last[1])


def _screening(data: ReviewData, dates: Dates) -> Screening:
    view, index, day = data.view, data.index, dates.selection
    earlier = timetabled(view, index.id, add_months(day, -_YEAR), day)
    currency = index.review.eligibility.currency
    return Screening(
        index=index,
        calendar=methodology(view, index.id).calendar,
        dates=dates,
        previous_selection=earlier[-1].selection if earlier else add_months(day, -QUARTER),
        rate=data.rate(currency, day) if currency else ONE,
    )


def _with_trading(
    candidates: Sequence[Candidate], screening: Screening, data: ReviewData
) -> tuple[list[Candidate], Screening]:
    rules, day = screening.rules, screening.dates.selection
    first = min(
        add_months(day, -max(rules.liquidity_months, QUARTER)),
        screening.previous_selection,
        screening.calendar.shift(day, -(rules.trading_record_days or 0)),
    )
    history = PriceHistory(data, screening.calendar, first + DAY, day)
    listed = history.listings([candidate.id for candidate in candidates])
    candidates = [
        evolve(
            candidate, traded=list(history.quotes(candidate.id)), listed=listed.get(candidate.id)
        )
        for candidate in candidates
    ]
    if reads_turnover(screening.index):
        candidates = _with_liquidity(candidates, screening, data, history, listed)
    busiest: dict[str, Decimal] = {}
    for line in candidates:
        busiest[line.company] = max(busiest.get(line.company, ZERO), line.liquidity.traded_value)
    return candidates, evolve(screening, days=history.days, busiest_lines=busiest)


def _with_liquidity(
    candidates: Sequence[Candidate],
    screening: Screening,
    data: ReviewData,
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
        c.id: history.sessions(c.id, data.rate(c.security.currency, day))
        for c in candidates
        if c.price
    }
    if rules.adapt_turnover:
        history.adapt(sessions, listed)
    first = add_months(day, -rules.liquidity_months) + DAY
    period = [other for other in history.days if other >= first]
    whole = sum(1 for _ in screening.calendar.days(first, day))

    def measured(candidate: Candidate) -> Candidate:
        exits = due(candidate, screening.dates)
        ended = max(
            (gone for e, gone in exits if e.action.type == "takeover" and gone <= day), default=None
        )
        days = counted_days(period, listed.get(candidate.id), rules.ignore_first_days, ended)
        return evolve(candidate, liquidity=liquidity(sessions.get(candidate.id, {}), days, whole))

    return [measured(candidate) for candidate in candidates]
