"""The tests of plausibility, run over a batch. Each doubt names the rows behind it."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import cast

from attrs import evolve

from ledger.events.fact import Fact
from ledger.events.market import Closes, Rates
from ledger.warnings.context import BatchContext, Daily, day_of
from ledger.warnings.price_moves import PriceMoves, RecentFiles
from rules.actions.terms import Action
from rules.numbers import WORKING
from rules.plausibility import (
    DUPLICATE_DAYS,
    PRICE_JUMP,
    duplicate_doubt,
    payment_doubt,
    price_doubt,
    rate_doubt,
    terms_doubt,
)
from rules.plausibility.prices import (
    MarketMove,
    removal_doubt,
    repeated_rates_doubt,
    repetition_doubt,
)
from rules.problems import Problem

_MOST_NEIGHBOURS = 20


def action_doubts(batch: BatchContext) -> Iterator[Problem]:
    drafts = batch.action_drafts
    for action in batch.new_actions.values():
        if doubt := terms_doubt(action):
            yield drafts[action.id].placed(doubt)
    for actions in batch.actions_by_security.values():
        for earlier, later in _close_together(actions):
            new, old = (later, earlier) if later.id in drafts else (earlier, later)
            if new.id in drafts and batch.meet(new, old) and (doubt := duplicate_doubt(new, old)):
                there = drafts[old.id].place if old.id in drafts else ""
                cause = f"{doubt.cause}, at {there}" if there else doubt.cause
                yield drafts[new.id].placed(evolve(doubt, cause=cause))


def payment_doubts(batch: BatchContext) -> Iterator[Problem]:
    """Of the actions that have no later close to be checked by: those that go ex after the last
    closes, and removals."""
    for closes in batch.last_closes() if batch.new_actions else ():
        for action in batch.new_actions.values():
            day = action.ex_date or date.max
            if day >= closes.day and (close := closes.close_of(action.security)):
                terms = (close, action, batch.currencies.get(action.security, ""))
                is_coming = closes.day < day < date.max
                if doubt := removal_doubt(*terms) or (payment_doubt(*terms) if is_coming else None):
                    yield batch.action_drafts[action.id].placed(doubt)


def price_doubts(batch: BatchContext) -> Iterator[Problem]:
    for series in batch.closes():
        # The last closes of each security that the day before has none for.
        absent: dict[str, Closes] = {}
        # For those that only repeat a close with no trade, where it began, if that is in sight.
        idle: dict[str, Closes | None] = dict.fromkeys(series[0].untraded)
        files = RecentFiles()
        files.add(series[0])
        for before, closes in pairwise(series):
            due = batch.going_ex(before.day, closes.day)
            moves = PriceMoves(before, closes)
            repeated = repetition_doubt(moves.count_unchanged, len(moves.ratios), before.day)
            yield from _of_the_day(batch, files.add(closes) or repeated, closes)
            repeats = closes.untraded & moves.unchanged
            for security in sorted({*moves.outliers(PRICE_JUMP), *due, *idle} - repeats):
                if security in before.positions and security not in idle:
                    news = due.get(security, [])
                    if len(news) != 1 or not moves.is_quiet_after(news[0], PRICE_JUMP):
                        yield from _move_doubts(batch, security, before, closes, news, moves.market)
                elif cum := idle.get(security, absent.get(security)):
                    own = batch.actions_by_security.get(security, ())
                    missed = [a for a in own if a.ex_date and cum.day < a.ex_date <= closes.day]
                    yield from _move_doubts(batch, security, cum, closes, missed)
            unquoted = {s: cum for s, cum in idle.items() if s not in closes.positions}
            idle = unquoted | {security: idle.get(security, before) for security in repeats}
            if before.securities != closes.securities:
                absent |= dict.fromkeys(before.positions.keys() - closes.positions, before)


def rate_doubts(batch: BatchContext) -> Iterator[Problem]:
    for series in batch.rates():
        for earlier, rates in pairwise(series):
            repeated = repeated_rates_doubt(earlier.rates, rates.rates, earlier.day)
            yield from _of_the_day(batch, repeated, rates)
        last: dict[str, tuple[Rates, Decimal]] = {}
        for rates in series:
            for (base, quote), rate in rates.by_pair().items():
                pair = f"{base}/{quote}"
                before, was = last.get(pair, (rates, rate))
                if doubt := rate_doubt(was, rate):
                    yield from _placed(batch, doubt, pair, before, rates)
                last[pair] = (rates, rate)
                last[f"{quote}/{base}"] = (rates, WORKING.divide(1, rate))


def _of_the_day(batch: BatchContext, doubt: Problem | None, figures: Daily) -> Iterator[Problem]:
    """A doubt about a whole day's figures, at their first row."""
    if doubt:
        dated = evolve(doubt, cause=f"on {figures.day}, {doubt.cause}")
        for draft in batch.drafts_of(figures)[:1]:
            yield draft.placed(dated, min(_items(draft.fact), default=""))


def _move_doubts(
    batch: BatchContext,
    security: str,
    cum: Closes,
    closes: Closes,
    due: list[Action],
    market: MarketMove | None = None,
) -> Iterator[Problem]:
    was, close = cum.close_of(security), closes.close_of(security)
    due = _of_one_index(batch, due) if len(due) > 1 else due
    currency = batch.currencies.get(security, "") if any(action.currency for action in due) else ""
    if was and close and (doubt := price_doubt(was, close, due, currency=currency, market=market)):
        yield from _placed(batch, doubt, security, cum, closes, *due)


def _of_one_index(batch: BatchContext, actions: list[Action]) -> list[Action]:
    """Without those that only take another's place in some indices."""
    kept: list[Action] = []
    for action in sorted(actions, key=lambda action: bool(action.indices)):
        if all(batch.meet(action, other) for other in kept):
            kept.append(action)
    return kept


def _placed(
    batch: BatchContext, doubt: Problem, item: str, before: Daily, after: Daily, *due: Action
) -> Iterator[Problem]:
    """The doubt at the first row behind it, or nothing if the batch has no part in it."""
    figures = (*batch.drafts_of(after), *batch.drafts_of(before))
    terms = (batch.action_drafts[action.id] for action in due if action.id in batch.action_drafts)
    rows = [draft.placed(doubt, item) for draft in figures if item in _items(draft.fact)]
    rows += (draft.placed(doubt) for draft in terms)
    if rows:
        places = ", ".join(row.place for row in rows[1:] if row.place)
        since = f"since {before.day}; see also {places}" if places else f"since {before.day}"
        yield evolve(rows[0], cause=f"{item} on {after.day}: {doubt.cause} ({since})")


def _items(fact: Fact) -> Iterable[str]:
    return fact.positions if isinstance(fact, Closes) else cast(Rates, fact).rates


def _close_together(actions: Sequence[Action]) -> Iterator[tuple[Action, Action]]:
    for n, later in enumerate(actions):
        for earlier in reversed(actions[max(n - _MOST_NEIGHBOURS, 0) : n]):
            if (day_of(later) - day_of(earlier)).days > DUPLICATE_DAYS:
                break
            yield earlier, later
