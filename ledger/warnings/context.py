"""A batch's actions, closes and rates, among the ledger's of the days around them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from functools import cached_property
from itertools import chain
from typing import TypeVar

from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.events.actions import ActionRecord, Exemption
from ledger.events.fact import Fact, key_of
from ledger.events.market import Closes, Rates
from ledger.events.reference import SecurityRecord
from ledger.latest_closes import last_with_closes
from ledger.view import View
from rules.actions.terms import Action
from rules.calendars import DAY

Daily = TypeVar("Daily", Closes, Rates)
_NEARBY = timedelta(days=10)
_Span = tuple[date, date]


class BatchContext:
    def __init__(self, view: View, drafts: Sequence[Draft]) -> None:
        self._view = view
        self._facts = [draft.fact for draft in drafts]
        self.new_actions: dict[str, Action] = {}
        self.action_drafts: dict[str, Draft] = {}
        self._daily: dict[tuple[type[Fact], str, date], list[Draft]] = defaultdict(list)
        for draft in drafts:
            if isinstance(fact := draft.fact, ActionRecord):
                self.new_actions[fact.action.id] = fact.action
                self.action_drafts[fact.action.id] = draft
            elif isinstance(fact, Closes | Rates):
                self._daily[type(fact), fact.source, fact.day].append(draft)
        days = (action.day for action in self.new_actions.values() if action.day)
        self._spans = _spans(chain(days, self._new_days(Closes)))

    def closes(self) -> Iterator[list[Closes]]:
        """Each run of days' closes from one source, around the new closes and actions."""
        return self._series(Closes, self._spans)

    def rates(self) -> Iterator[list[Rates]]:
        return self._series(Rates, _spans(self._new_days(Rates)))

    def last_closes(self) -> list[Closes]:
        """Each source's closes of the last day that has any."""
        last = max([last_with_closes(self._view) or date.min, *self._new_days(Closes)])
        return [closes for [closes] in self._series(Closes, [(last, last)])]

    def drafts_of(self, fact: Daily) -> Sequence[Draft]:
        return self._daily.get((type(fact), fact.source, fact.day), ())

    @cached_property
    def actions(self) -> list[Action]:
        """Those that are not provisional, by day."""
        recorded = {
            found.fact.action.id: found.fact.action
            for first, last in self._spans
            for found in self._view.all(ActionRecord, first=first, last=last)
        }
        every = (recorded | self.new_actions).values()
        return sorted((action for action in every if not action.provisional), key=day_of)

    @cached_property
    def actions_by_security(self) -> dict[str, list[Action]]:
        by_security = defaultdict(list)
        for action in self.actions:
            by_security[action.security].append(action)
        return by_security

    def going_ex(self, after: date, through: date) -> dict[str, list[Action]]:
        """By security. News with no ex-date counts from `after` itself, as it may have come
        after that day's close."""
        first, last = (bisect_right(self._action_days, day) for day in (after - DAY, through))
        due = defaultdict(list)
        for action in self.actions[first:last]:
            if action.ex_date != after:
                due[action.security].append(action)
        return due

    def meet(self, first: Action, second: Action) -> bool:
        """Whether some index would apply both."""
        indices = first.indices or second.indices
        return not indices or any(
            self._applies(first, index) and self._applies(second, index) for index in indices
        )

    @cached_property
    def currencies(self) -> dict[str, str]:
        new = (fact.security for fact in self._facts if isinstance(fact, SecurityRecord))
        return Directory.of(self._view, *new).currencies

    @cached_property
    def _action_days(self) -> list[date]:
        return [day_of(action) for action in self.actions]

    @cached_property
    def _new_exemptions(self) -> set[Exemption]:
        return {fact for fact in self._facts if isinstance(fact, Exemption)}

    def _applies(self, action: Action, index: str) -> bool:
        return (
            index in (action.indices or (index,))
            and Exemption(action=action.id, index=index) not in self._new_exemptions
            and not self._view.get(Exemption, key_of(action.id, index))
        )

    def _new_days(self, kind: type[Daily]) -> Iterator[date]:
        return (day for of, _, day in self._daily if of is kind)

    def _series(self, kind: type[Daily], spans: Sequence[_Span]) -> Iterator[list[Daily]]:
        """For each span and source, the days' facts as they will stand."""
        drafted: dict[int, list[Daily]] = defaultdict(list)
        for (_, _, day), drafts in self._daily.items():
            span = bisect_right(spans, (day, date.max)) - 1
            drafted[span] += [draft.fact for draft in drafts if isinstance(draft.fact, kind)]
        for span, (first, last) in enumerate(spans):
            sources: dict[str, dict[date, Daily]] = defaultdict(dict)
            recorded = self._view.all(kind, first=first, last=last)
            for fact in chain((found.fact for found in recorded), drafted[span]):
                days = sources[fact.source]
                days[fact.day] = fact.over(days[fact.day]) if fact.day in days else fact
            yield from ([days[day] for day in sorted(days)] for days in sources.values())


def day_of(action: Action) -> date:
    return action.ex_date or action.announced or date.max


def _spans(days: Iterable[date]) -> list[_Span]:
    spans: list[_Span] = []
    for day in sorted(set(days)):
        first = spans.pop()[0] if spans and day - _NEARBY <= spans[-1][1] else day - _NEARBY
        spans.append((first, day + _NEARBY))
    return spans
