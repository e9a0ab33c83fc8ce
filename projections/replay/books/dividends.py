"""A day's ordinary dividends, worked out once for all the indices that would agree on them."""

from collections.abc import Callable, Hashable, Sequence
from datetime import date
from decimal import Decimal

from projections.indices import Methodology
from projections.replay.books.payments import Column, Payment
from projections.replay.feed import Announced, quarter_end
from rules.actions.terms import Action
from rules.problems import Refusal
from rules.treatments.cash.dividends import ordinary_payout
from rules.treatments.situation import Market

Prices = Callable[[str], Decimal | None]


def dividend_terms(rules: Methodology) -> Hashable:
    """All that the amount of an ordinary dividend, its tax and its cum price depend on."""
    launch = rules.launch
    settings = tuple(
        (
            each.effective,
            each.calendar,
            each.sources,
            each.rulebook.dividends,
            each.rulebook.convert_through,
            each.rulebook.rounding.price,
            each.rulebook.rounding.rate,
        )
        for each in rules.definitions
    )
    is_open = rules.calendars[launch.calendar].is_open(launch.base_date)
    return settings, "net" in launch.variants, is_open or launch.base_date


class Dividends:
    """It keeps one quarter, because the indices of a replay go through each together."""

    def __init__(self) -> None:
        self._through = date.min
        self._payments: dict[int, Payment | None] = {}
        self._columns: dict[tuple[int, ...], Column | None] = {}

    def column(self, announced: Announced, market: Market, prices: Prices) -> Column | None:
        """None if one of them cannot be paid as it stands."""
        if market.day > self._through:
            self._through, self._payments, self._columns = quarter_end(market.day), {}, {}
        key = tuple([entry for entry, _ in announced])
        if key not in self._columns:
            known = self._payments
            for entry, action in announced:
                if entry not in known:
                    known[entry] = _payment(entry, action, market, prices)
            self._columns[key] = _column([known[entry] for entry in key])
        return self._columns[key]


def _payment(entry: int, action: Action, market: Market, prices: Prices) -> Payment | None:
    security = action.security
    try:
        payout, cum = ordinary_payout(action, market), prices(security)
    except Refusal:
        return None
    if cum is None or payout.gross >= cum:
        return None
    return Payment(entry, action, security, market.currency(security), cum, payout)


def _column(payments: Sequence[Payment | None]) -> Column | None:
    paid = {each.security: each for each in payments if each}
    return Column([paid[each] for each in sorted(paid)]) if len(paid) == len(payments) else None
