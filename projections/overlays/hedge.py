"""The exposures, forwards and spot rates that a currency hedge reads."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from ledger.events.overlays import ForwardRate
from ledger.events.reference import credit
from ledger.view import View
from projections.indices import methodology
from projections.market_data import fixings, no_rate
from projections.replay.checkpoints import Checkpoints
from projections.replay.days import snapshots
from projections.replay.results import BookLevel
from rules.calendars import DAY
from rules.currencies import ExchangeRates, Fixing, Pair, major
from rules.numbers import ONE, exact
from rules.overlays.definition import OverlayDefinition, given
from rules.overlays.hedging import Forward, Roll, follows_a_roll, hedged
from rules.overlays.step import Step, UnderlyingMove
from rules.problems import Refusal


class Hedge:
    def __init__(
        self, view: View, index: OverlayDefinition, checkpoints: Checkpoints | None
    ) -> None:
        self._view, self._overlay, self._checkpoints = view, index.overlay, checkpoints
        self._rules = methodology(view, index.id)
        self._home = major(given(index.overlay.currency))[0]
        self._roll: Roll | None = None
        self._fixings: dict[Pair, Fixing] = {}

    @exact
    def step(self, level: Decimal, moves: Sequence[UnderlyingMove], followed: BookLevel) -> Step:
        today = moves[-1]
        if self._roll is None or follows_a_roll(today):
            forwards = self._sell(self._exposures(today.day, followed), today.since)
            self._roll = Roll(today.since, self._home, level, today.before, forwards)
        return hedged(self._roll, today, self._spots(self._roll, today))

    def _exposures(self, day: date, followed: BookLevel) -> dict[str, Decimal]:
        """Each foreign currency's weight at a day's open, when any new basket is already in."""
        if self._overlay.hedge:
            return {major(self._overlay.hedge)[0]: ONE}
        basket = self._rules.launch.id
        books = snapshots(self._view, basket, day, at_open=True, checkpoints=self._checkpoints)
        [book] = (
            b for b in books if (b.variant, b.currency) == (followed.variant, followed.currency)
        )
        values: dict[str, Decimal] = defaultdict(Decimal)
        for position in book.positions:
            values[major(position.currency)[0]] += position.value
        return {code: values[code] / book.value for code in sorted(values) if code != self._home}

    def _sell(self, exposures: dict[str, Decimal], day: date) -> tuple[Forward, ...]:
        source = given(self._overlay.forward_source)
        quoted = self._view.all(ForwardRate, subject=source, first=day, last=day)
        rates = ExchangeRates({(q.fact.base, q.fact.quote): (q.fact.forward, day) for q in quoted})
        forwards = []
        for currency, weight in exposures.items():
            fixing = rates.fixing(self._home, currency)
            if fixing is None:
                raise Refusal.because(
                    f"the hedge is rolled on {day}, which has no forward rate between "
                    f"{self._home} and {currency}{credit(source)}",
                    "Import one in a table of date,base,quote,forward.",
                )
            forwards.append(Forward(currency, weight, fixing[0]))
        return tuple(forwards)

    def _spots(self, roll: Roll, today: UnderlyingMove) -> dict[str, Fixing]:
        """From the rates that the basket itself is valued at."""
        basket = self._rules.on(today.day)
        source, rulebook = basket.sources.fx, basket.rulebook
        since = today.since + DAY if self._fixings else None
        self._fixings |= fixings(self._view, today.day, source, since)
        rates = ExchangeRates(self._fixings, rulebook.convert_through, rulebook.rounding.rate)
        spots = {}
        for sold in roll.forwards:
            fixing = rates.fixing(self._home, sold.currency)
            if fixing is None:
                raise no_rate(self._home, sold.currency, source)
            spots[sold.currency] = fixing
        return spots
