"""Capital data, registers, scores, exclusion lists and actions, as one index reads them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property

from msgspec import structs

from ledger.directory import Directory
from ledger.events.actions import ActionRecord, Exemption
from ledger.events.fact import key_of
from ledger.events.reviews import CapitalRecord, Exclusion, Score, StakeRecord
from ledger.view import View
from projections.market_data import exchange_rate, last_closes
from rules.actions.terms import Action
from rules.calendars import DAY
from rules.definition import Definition
from rules.numbers import exact
from rules.reviews.eligibility.free_float import free_float_of
from rules.reviews.records import Capital


class ReviewData:
    def __init__(self, view: View, index: Definition, actions: Iterable[Action]) -> None:
        self.view = view
        self.index = index
        self.directory = Directory.of(view)
        self._recorded = actions
        self._rates: dict[tuple[str, str, date], Decimal] = {}

    def rate(self, currency: str, day: date, into: str | None = None) -> Decimal:
        """What one unit of a currency is worth in another, by default the index's."""
        index = self.index
        key = (currency, into or index.currency, day)
        if key not in self._rates:
            through = index.rulebook.convert_through
            self._rates[key] = exchange_rate(self.view, *key, index.sources.fx, through)
        return self._rates[key]

    def closes(self, securities: Iterable[str], day: date) -> dict[str, tuple[Decimal, date]]:
        return last_closes(self.view, list(securities), day, self.index.sources.closes)

    @cached_property
    def actions(self) -> dict[str, list[Action]]:
        """Each security's actions that count in this index, by day."""
        exempt = {found.fact.action for found in self.view.all(Exemption, index=self.index.id)}
        by_security = defaultdict(list)
        for action in self._recorded:
            if action.id not in exempt and self.index.id in (action.indices or (self.index.id,)):
                by_security[action.security].append(action)
        return dict(by_security)

    @cached_property
    def share_bids(self) -> dict[str, list[date]]:
        """The days on which each security's shares were issued for another's."""
        days = defaultdict(list)
        for action in (action for own in self.actions.values() for action in own):
            if action.type in ("takeover", "conversion") and action.new and action.day:
                days[action.other or ""].append(action.day)
        return dict(days)

    def actions_since(self, security: str, day: date) -> list[Action]:
        """A security's actions, without the rights issues after `day` that nobody would take up."""
        return [
            action
            for action in self.actions.get(security, ())
            if action.type != "rights" or (action.ex_date or day) <= day or self._pays(action)
        ]

    @exact
    def _pays(self, rights: Action) -> bool:
        cum_day = (rights.ex_date or date.max) - DAY
        close = self.closes([rights.security], cum_day).get(rights.security)
        if close is None or rights.price is None:
            return True
        quoted_in = self.directory.currencies[rights.security]
        return rights.price * self.rate(rights.currency or quoted_in, cum_day, quoted_in) < close[0]

    def capital(self, security: str, cut_off: date) -> Capital | None:
        """The latest capital data, with the free float of the last row or register to give one."""
        day = self.view.last_day(CapitalRecord, subject=security, last=cut_off)
        found = day and self.view.get(CapitalRecord, key_of(security, day))
        if not found:
            return None
        capital = assessed = found.fact.capital
        if capital.free_float is None:
            earlier = reversed(self.capital_history(security, cut_off))
            assessed = next((row for row in earlier if row.free_float is not None), capital)
        free_float = assessed.free_float
        registered = self.view.last_day(StakeRecord, subject=security, last=cut_off)
        if registered and (free_float is None or registered > assessed.day):
            stakes = self.view.all(StakeRecord, subject=security, first=registered, last=registered)
            free_float = free_float_of([stake.fact.stake for stake in stakes])
        return structs.replace(capital, free_float=free_float)

    def capital_history(self, security: str, last: date) -> list[Capital]:
        rows = self.view.all(CapitalRecord, subject=security, last=last)
        return [found.fact.capital for found in rows]

    def scores(self, cut_off: date) -> dict[str, dict[str, Score]]:
        """For each security, the latest of each score that the index uses."""
        review = self.index.review
        names = {review.weights.score, review.selection and review.selection.score} - {None}
        latest: dict[str, dict[str, Score]] = defaultdict(dict)
        for found in self.view.all(Score, last=cut_off) if names else ():
            if found.fact.name in names:
                latest[found.fact.security][found.fact.name] = found.fact
        return latest

    def exclusions(self) -> list[Exclusion]:
        names = self.index.review.eligibility.exclusion_lists
        listed = (found.fact for found in self.view.all(Exclusion)) if names else ()
        return [exclusion for exclusion in listed if exclusion.name in names]


def confirmed_actions(view: View, last: date) -> Sequence[Action]:
    """By day. Ordinary dividends, which are most of them, bear on no review."""
    actions = (found.fact.action for found in view.all(ActionRecord, last=last))
    return [a for a in actions if not a.provisional and a.type != "cash_dividend"]
