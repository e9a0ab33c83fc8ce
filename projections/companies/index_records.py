"""The accounts as one index sees them: with its overrides, its timing and its baskets' counts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property

from attrs import evolve

from ledger.events.actions import Exemption
from ledger.events.indices import BasketRecord
from ledger.events.reviews import ReviewDecision
from ledger.view import View
from projections.companies.records import CompanyLog, CompanyRecords
from projections.indices import Methodology
from rules.actions.terms import Action
from rules.baskets import Basket
from rules.companies.reports import BasketOrigin, Report
from rules.definition import Definition
from rules.numbers import ONE, rounded
from rules.treatments.shares.delivery import delivery_day
from rules.treatments.situation import Market

_OF_THE_INDEX = ("manual", "addition")
"""Their `shares` are the index's, which are a company's only under capitalisation weighting."""


class IndexRecords(CompanyRecords):
    """For the daily calculation, which no row of the capital table reaches."""

    def __init__(self, log: CompanyLog, rules: Methodology, market: Market) -> None:
        super().__init__(log, market.definition.sources)
        self._rules, self._index, self._market = rules, market.definition, market

    def follows(self, action: Action) -> bool:
        """Whether it is final, meant for this index, and not overridden in it."""
        is_meant = self._index.id in (action.indices or (self._index.id,))
        return is_meant and not action.provisional and action.id not in self._exempt

    def actions(self, security: str) -> Sequence[Action]:
        ignored = () if self._index.follows_capital else _OF_THE_INDEX
        actions = self.log.actions.get(security, ())
        return [each for each in actions if self.follows(each) and each.type not in ignored]

    def reports(self, security: str) -> Sequence[Report]:
        return self._basket_reports.get(security, ())

    def delivered(self, action: Action) -> date:
        return delivery_day(action, self._market)

    @cached_property
    def _exempt(self) -> set[str]:
        return {found.fact.action for found in self.log.view.all(Exemption, index=self._index.id)}

    @cached_property
    def _basket_reports(self) -> dict[str, list[Report]]:
        reports, view, index = defaultdict(list), self.log.view, self._index
        for found in view.all(BasketRecord, index=index.id) if index.follows_capital else ():
            for security, report in _reports_of(view, found.fact.basket, index, self._rules):
                reports[security].append(report)
        return dict(reports)


class ReviewRecords(IndexRecords):
    """For a review. The index's own figures stand only where the capital table has none."""

    def __init__(self, log: CompanyLog, rules: Methodology, market: Market, cut_off: date) -> None:
        super().__init__(log, rules, market)
        self._cut_off = cut_off

    def reports(self, security: str) -> Sequence[Report]:
        reported, own = self.log.capital_reports(security), super().reports(security)
        known = [report for report in reported if report.day <= self._cut_off]
        if not any(report.shares for report in known):
            return [*own, *reported]
        if any(report.free_float is not None for report in known):
            return reported
        return [*reported, *(evolve(report, gives_no_count=True) for report in own)]


def origin_of(view: View, basket: Basket, rules: Methodology) -> BasketOrigin:
    decision = _decision_behind(view, basket)
    is_opening = basket.effective == rules.launch.base_date
    last_close = basket.effective if is_opening else rules.calendar.shift(basket.effective, -1)
    return BasketOrigin(
        effective=basket.effective,
        basis=basket.selected or last_close,
        selected=basket.selected,
        cut_off=_cut_off(decision) if decision else None,
        occasion=decision.occasion if decision else "periodic",
        is_opening=is_opening,
        members=frozenset(member.security for member in basket.members),
    )


def first_basket_knowing(view: View, rules: Methodology, known: date, by: date) -> date | None:
    """The effective day of the first periodic basket that was chosen on or after a day."""
    for found in view.all(BasketRecord, index=rules.launch.id, first=known, last=by):
        origin = origin_of(view, found.fact.basket, rules)
        if origin.takes_changes_in and known <= origin.basis:
            return origin.effective
    return None


def _cut_off(decision: ReviewDecision) -> date:
    return decision.dates.cut_off if decision.occasion == "periodic" else decision.dates.selection


def _decision_behind(view: View, basket: Basket) -> ReviewDecision | None:
    day = basket.effective
    for found in view.all(ReviewDecision, index=basket.index, first=day, last=day):
        dates = found.fact.dates
        if basket.selected in (None, dates.fixing or dates.selection) and _chose(
            found.fact, basket
        ):
            return found.fact
    return None


def _chose(decision: ReviewDecision, basket: Basket) -> bool:
    chosen = {line.security for line in decision.lines if line.decision in ("keep", "add")}
    return chosen == {member.security for member in basket.members}


def _reports_of(
    view: View, basket: Basket, index: Definition, rules: Methodology
) -> Iterator[tuple[str, Report]]:
    origin, places = origin_of(view, basket, rules), index.rulebook.rounding.free_float
    decision = None if origin.takes_changes_in else _decision_behind(view, basket)
    kept = {line.security for line in decision.lines if line.decision == "keep"} if decision else ()
    for member in basket.members:
        if member.security not in kept:
            floated = rounded(member.free_float or ONE, places)
            yield (
                member.security,
                Report(
                    day=origin.cut_off or origin.basis,
                    basis=origin.basis,
                    shares=member.shares,
                    free_float=floated if index.weighting == "free_float" else None,
                    basket=origin,
                ),
            )
