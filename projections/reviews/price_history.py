"""Each security's trading over a period, from the volumes and turnovers beside its closes."""

from bisect import bisect_right
from collections.abc import Callable, Collection
from datetime import date
from decimal import Decimal

from ledger.events.market import Closes, Quote
from projections.reviews.review_data import ReviewData
from rules.actions.terms import Action
from rules.calendars import DAY, Calendar
from rules.numbers import ONE, ZERO, exact
from rules.reviews.eligibility.capital import share_factor
from rules.reviews.eligibility.trading import Session, Sessions, merged, split_off


class PriceHistory:
    def __init__(self, reference: ReviewData, calendar: Calendar, first: date, last: date) -> None:
        self._reference = reference
        self._last = last
        self._quotes: dict[str, dict[date, Quote]] = {}
        source = reference.index.sources.closes
        days = reference.view.all(Closes, subject=source, first=first, last=last)
        self._closes = {f.fact.day: f.fact for f in days if calendar.is_open(f.fact.day)}
        self.days = list(self._closes)
        """A day with no closes at all is a gap in the data, and counts against no security."""
        self.has_turnover = any(day.volume or day.turnover for day in self._closes.values())

    def quotes(self, security: str) -> dict[date, Quote]:
        """Those of the days on which it traded. A close with no volume given counts as a trade."""
        if security not in self._quotes:
            quotes = ((day, closes.quote(security)) for day, closes in self._closes.items())
            self._quotes[security] = {
                day: quote
                for day, quote in quotes
                if quote and quote.close and quote.volume != 0 and quote.turnover != 0
            }
        return self._quotes[security]

    def listings(self, securities: Collection[str]) -> dict[str, date]:
        """First trading days: as recorded, or else a first close after the period's first day."""
        directory = self._reference.directory
        listed = {s: day for s in securities if (day := directory.on(s).listed)}
        if self.days:
            unknown = set(securities).difference(listed)
            for security in unknown.difference(self._reference.closes(unknown, self.days[0])):
                quoted = (day for day, closes in self._closes.items() if closes.close_of(security))
                listed[security] = next(quoted, self._last)
        return listed

    @exact
    def sessions(self, security: str, rate: Decimal) -> Sessions:
        """With values converted at `rate`. Volume and turnover stand in for each other."""
        shares_on = self._share_history(security)
        sessions = {}
        for day, (close, _, volume, turnover) in self.quotes(security).items():
            value = turnover or (volume or ZERO) * (close or ZERO)
            sessions[day] = Session(value * rate, volume or value / (close or ONE), shares_on(day))
        return sessions

    @exact
    def adapt(self, sessions: dict[str, Sessions], listed: dict[str, date]) -> None:
        """Let past trading follow each spin-off and merger of the period (Euronext 3.1)."""
        actions = (action for own in self._reference.actions.values() for action in own)
        for action in sorted(actions, key=lambda action: (action.day, action.id)):
            day, old, new = action.day, action.security, action.other or ""
            if not (day and self.days[0] < day <= self._last and {old, new} <= sessions.keys()):
                continue
            if action.type == "takeover" and action.new and action.unconditional is not False:
                sessions[new] = merged(sessions[new], sessions[old], day, action.ratio)
            elif action.type == "spin_off" and listed.get(new, date.min) >= day:
                part = self._spun_off_part(action, listed[new])
                if part is None:
                    continue
                sessions[old], sessions[new] = split_off(sessions[old], sessions[new], day, part)
            else:
                continue
            listed[new] = min(listed.get(new, date.min), listed.get(old, date.min))

    def _spun_off_part(self, action: Action, first_day: date) -> Decimal | None:
        """The new company's part of the two companies' value, after its first day of trading."""
        reference, pair = self._reference, (action.security, action.other or "")
        closes = reference.closes(pair, min(first_day, self._last))
        if len(closes) < len(pair):
            return None
        parent, child = (
            closes[security][0]
            * reference.rate(reference.directory.currencies[security], first_day)
            for security in pair
        )
        return child * action.ratio / (parent + child * action.ratio)

    def _share_history(self, security: str) -> Callable[[date], Decimal]:
        """The shares listed on each day, where a velocity needs them."""
        reference = self._reference
        needed = reference.index.review.eligibility.velocity is not None
        rows = reference.capital_history(security, self._last) if needed else []
        if not rows:
            return lambda day: ZERO
        starts = [row.day for row in rows]
        actions = reference.actions_since(security, min(starts[0], self.days[0]) - DAY)

        def shares_on(day: date) -> Decimal:
            row = rows[max(bisect_right(starts, day) - 1, 0)]
            if day < row.day:
                return row.shares / share_factor(actions, day, row.day)
            return row.shares * share_factor(actions, row.day, day)

        return shares_on
