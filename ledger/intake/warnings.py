"""What is suspicious in a batch, seen beside the ledger's facts of the days around it."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import chain, islice, pairwise
from typing import TypeVar, cast

from attrs import evolve

from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.events.actions import ActionRecord, Exemption
from ledger.events.fact import Fact, key_of
from ledger.events.market import Closes, Rates
from ledger.intake.slips import days_to_come, gaps_in_baskets, sparse_days
from ledger.view import View
from rules.actions.terms import Action
from rules.numbers import WORKING
from rules.plausibility import (
    DUPLICATE_DAYS,
    PRICE_JUMP,
    duplicate_doubt,
    price_doubt,
    rate_doubt,
    terms_doubt,
)
from rules.problems import Problem

_MOST = 500
"""Of each kind. Finding a warning's row takes time, and nobody reads more."""
_NEARBY = timedelta(days=10)
_Daily = TypeVar("_Daily", Closes, Rates)
_Span = tuple[date, date]


def batch_warnings(view: View, drafts: Sequence[Draft]) -> list[Problem]:
    """The doubts that sound drafts raise, each placed at its row."""
    batch = _Batch(view, drafts)
    alone = (sparse_days(drafts), days_to_come(drafts), gaps_in_baskets(drafts))
    in_context = (batch.action_doubts(), batch.price_doubts(), batch.rate_doubts())
    return [doubt for doubts in (*alone, *in_context) for doubt in islice(doubts, _MOST)]


class _Batch:
    def __init__(self, view: View, drafts: Sequence[Draft]) -> None:
        self._view = view
        self._actions: dict[str, Draft] = {}
        self._daily: dict[tuple[type[Fact], str, date], list[Draft]] = defaultdict(list)
        self._drafted: dict[str, Action] = {}
        self._exemptions = {draft.fact for draft in drafts if isinstance(draft.fact, Exemption)}
        for draft in drafts:
            if isinstance(fact := draft.fact, ActionRecord):
                self._actions[fact.action.id], self._drafted[fact.action.id] = draft, fact.action
            elif isinstance(fact, Closes | Rates):
                self._daily[type(fact), fact.source, fact.day].append(draft)
        days = [action.day for action in self._drafted.values() if action.day]
        self._spans = _spans([*days, *(day for kind, _, day in self._daily if kind is Closes)])

    def action_doubts(self) -> Iterator[Problem]:
        for action in self._drafted.values():
            if doubt := terms_doubt(action):
                yield self._actions[action.id].placed(doubt)
        for actions in self._actions_by_security.values():
            for earlier, later in _close_together(actions):
                new, old = (later, earlier) if later.id in self._actions else (earlier, later)
                is_doubtful = new.id in self._actions and self._meet(new, old)
                if is_doubtful and (doubt := duplicate_doubt(new, old)):
                    there = self._actions[old.id].place if old.id in self._actions else ""
                    cause = f"{doubt.cause}, at {there}" if there else doubt.cause
                    yield self._actions[new.id].placed(evolve(doubt, cause=cause))

    def price_doubts(self) -> Iterator[Problem]:
        dated = (a for some in self._actions_by_security.values() for a in some if a.ex_date)
        actions = sorted(dated, key=_day)
        days = [_day(action) for action in actions]
        for series in self._series(Closes, self._spans):
            # The last closes of each security that the day before has none for.
            absent: dict[str, Closes] = {}
            for before, closes in pairwise(series):
                due = actions[bisect_right(days, before.day) : bisect_right(days, closes.day)]
                for security in sorted(
                    {*closes.movers(before, PRICE_JUMP), *(a.security for a in due)}
                ):
                    cum = before if security in before.positions else absent.get(security)
                    if cum and (doubt := self._price_doubt(security, cum, closes)):
                        yield doubt
                if before.securities != closes.securities:
                    absent |= dict.fromkeys(before.positions.keys() - closes.positions, before)

    def rate_doubts(self) -> Iterator[Problem]:
        spans = _spans(day for kind, _, day in self._daily if kind is Rates)
        for series in self._series(Rates, spans):
            last: dict[str, tuple[Rates, Decimal]] = {}
            for rates in series:
                for (base, quote), rate in rates.by_pair().items():
                    pair = f"{base}/{quote}"
                    before, was = last.get(pair, (rates, rate))
                    if doubt := rate_doubt(was, rate):
                        yield from self._placed(doubt, pair, before, rates)
                    last[pair] = (rates, rate)
                    last[f"{quote}/{base}"] = (rates, WORKING.divide(1, rate))

    def _price_doubt(self, security: str, cum: Closes, closes: Closes) -> Problem | None:
        was, close = cum.close_of(security), closes.close_of(security)
        actions = self._actions_by_security.get(security, [])
        first, last = (bisect_right(actions, day, key=_day) for day in (cum.day, closes.day))
        due = [action for action in actions[first:last] if action.ex_date]
        if len(due) > 1:
            due = self._of_one_index(due)
        currency = self._currencies.get(security, "") if any(a.currency for a in due) else ""
        doubt = was and close and price_doubt(was, close, due, currency=currency)
        if not doubt:
            return None
        drafts = [self._actions[action.id] for action in due if action.id in self._actions]
        return next(self._placed(doubt, security, cum, closes, *drafts), None)

    def _of_one_index(self, actions: list[Action]) -> list[Action]:
        """Without those that only take another's place in some indices."""
        kept: list[Action] = []
        for action in sorted(actions, key=lambda action: bool(action.indices)):
            if all(self._meet(action, other) for other in kept):
                kept.append(action)
        return kept

    def _meet(self, first: Action, second: Action) -> bool:
        """Whether some index would apply both."""
        indices = first.indices or second.indices
        return not indices or any(
            self._applies(first, i) and self._applies(second, i) for i in indices
        )

    def _applies(self, action: Action, index: str) -> bool:
        return (
            index in (action.indices or (index,))
            and Exemption(action=action.id, index=index) not in self._exemptions
            and not self._view.get(Exemption, key_of(action.id, index))
        )

    def _placed(
        self, doubt: Problem, item: str, before: _Daily, after: _Daily, *others: Draft
    ) -> Iterator[Problem]:
        """The doubt at the first row behind it, or nothing if the batch has no part in it."""
        drafts: list[Draft] = [
            draft
            for fact in (after, before)
            for draft in self._daily.get((type(fact), fact.source, fact.day), ())
            if item in _items(draft.fact)
        ]
        rows = [*(d.placed(doubt, item) for d in drafts), *(d.placed(doubt) for d in others)]
        if rows:
            places = ", ".join(row.place for row in rows[1:] if row.place)
            since = f"since {before.day}; see also {places}" if places else f"since {before.day}"
            yield evolve(rows[0], cause=f"{item} on {after.day}: {doubt.cause} ({since})")

    def _series(self, kind: type[_Daily], spans: Sequence[_Span]) -> Iterator[list[_Daily]]:
        """For each span and source, the days' facts as they will stand."""
        drafted: dict[int, list[_Daily]] = defaultdict(list)
        for (_, _, day), drafts in self._daily.items():
            span = bisect_right(spans, (day, date.max)) - 1
            drafted[span] += [draft.fact for draft in drafts if isinstance(draft.fact, kind)]
        for span, (first, last) in enumerate(spans):
            sources: dict[str, dict[date, _Daily]] = defaultdict(dict)
            recorded = self._view.all(kind, first=first, last=last)
            for fact in chain((found.fact for found in recorded), drafted[span]):
                days = sources[fact.source]
                days[fact.day] = fact.over(days[fact.day]) if fact.day in days else fact
            yield from ([days[day] for day in sorted(days)] for days in sources.values())

    @cached_property
    def _actions_by_security(self) -> dict[str, list[Action]]:
        recorded = {
            found.fact.action.id: found.fact.action
            for first, last in self._spans
            for found in self._view.all(ActionRecord, first=first, last=last)
        }
        by_security = defaultdict(list)
        for action in sorted((recorded | self._drafted).values(), key=_day):
            if not action.provisional:
                by_security[action.security].append(action)
        return by_security

    @cached_property
    def _currencies(self) -> dict[str, str]:
        return Directory.of(self._view).currencies


def _day(action: Action) -> date:
    return action.ex_date or action.announced or date.max


def _items(fact: Fact) -> Iterable[str]:
    return fact.positions if isinstance(fact, Closes) else cast(Rates, fact).rates


def _spans(days: Iterable[date]) -> list[_Span]:
    spans: list[_Span] = []
    for day in sorted(set(days)):
        first = spans.pop()[0] if spans and day - _NEARBY <= spans[-1][1] else day - _NEARBY
        spans.append((first, day + _NEARBY))
    return spans


def _close_together(actions: Sequence[Action]) -> Iterator[tuple[Action, Action]]:
    for n, later in enumerate(actions):
        for earlier in reversed(actions[max(n - 20, 0) : n]):
            if (_day(later) - _day(earlier)).days > DUPLICATE_DAYS:
                break
            yield earlier, later
