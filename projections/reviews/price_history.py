"""Each security's trading over a period, from the volumes and turnovers beside its closes."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from ledger.events.market import Closes, Quote
from projections.reviews.review_data import ReviewData
from rules.actions.terms import Action
from rules.calendars import Calendar
from rules.numbers import ONE, ZERO, exact
from rules.reviews.eligibility.trading import Session, Sessions, merged, split_off


class PriceHistory:
    def __init__(self, data: ReviewData, calendar: Calendar, first: date, last: date) -> None:
        self._data = data
        self._last = last
        self._quotes: dict[str, dict[date, Quote]] = {}
        source = data.index.sources.closes
        days = data.view.all(Closes, subject=source, first=first, last=last)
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
        directory = self._data.directory
        listed = {s: day for s in securities if (day := directory.on(s).listed)}
        if self.days:
            unknown = set(securities).difference(listed)
            for security in unknown.difference(self._data.closes(unknown, self.days[0])):
                quoted = (day for day, closes in self._closes.items() if closes.close_of(security))
                listed[security] = next(quoted, self._last)
        return listed

    @exact
    def sessions(self, security: str, rate: Decimal) -> Sessions:
        """With values converted at `rate`. Volume and turnover stand in for each other."""
        account, sessions = self._data.account(security, self._last), {}
        needs_shares = self._data.index.review.eligibility.velocity is not None
        for day, (close, _, volume, turnover) in self.quotes(security).items():
            value = turnover or (volume or ZERO) * (close or ZERO)
            shares = (needs_shares and account.listed_shares(day)) or ZERO
            sessions[day] = Session(value * rate, volume or value / (close or ONE), shares)
        return sessions

    @exact
    def adapt(self, sessions: dict[str, Sessions], listed: dict[str, date]) -> None:
        """Let past trading follow each spin-off and merger of the period (Euronext 3.1)."""
        issues = (each for new in sessions for each in self._data.market.account(new).issues)
        for issue in sorted(issues, key=lambda each: (each.day, each.action.id)):
            action, day = issue.action, issue.day
            old, new = action.security, action.other or ""
            if not (old in sessions and self.days[0] < day and action.first_known <= self._last):
                continue
            if action.type == "takeover" and not issue.earlier_stake:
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
        data, pair = self._data, (action.security, action.other or "")
        closes = data.closes(pair, min(first_day, self._last))
        if len(closes) < len(pair):
            return None
        parent, child = (
            closes[security][0] * data.rate(data.directory.currencies[security], first_day)
            for security in pair
        )
        return child * action.ratio / (parent + child * action.ratio)
