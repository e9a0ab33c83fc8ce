"""Checks of a day's closes: against the calculation, the market and the day before."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date, timedelta
from decimal import Decimal

from ledger.events.fact import key_of
from ledger.events.market import Closes
from ledger.journal import now
from ledger.warnings.price_moves import OLDER_FILES, PriceMoves, RecentFiles
from projections.market_data import last_closes
from projections.publishing.checks.context import Context, IndexDay, terms
from projections.publishing.checks.findings import Finding
from projections.publishing.checks.valuation import BookDay
from rules.calendars import DAY
from rules.numbers import exact, plain
from rules.plausibility.prices import MarketMove, future_doubt, price_doubt, repetition_doubt
from rules.problems import Problem

_LONG_WEEKEND = timedelta(days=7)
"""Over a longer gap a stock may well drift far from the market."""


class PriceChecks:
    """Sifts each day's closes once for all indices, and tests only what stands out."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._today = date.min
        self._moves: dict[tuple[str, date], PriceMoves] = {}
        self._outliers: dict[tuple[str, date, Decimal], Collection[str]] = {}
        self._files: dict[str, tuple[RecentFiles, date]] = {}
        self._older_files: dict[tuple[str, date], Problem | None] = {}

    def findings(self, today: IndexDay) -> Iterator[Finding]:
        day, closes = today.day, today.day.closes
        if closes is None:
            return
        if closes.day != self._today:
            self._today, self._moves, self._outliers = closes.day, {}, {}
        if doubt := future_doubt(day.date, now().date()):
            yield Finding.of(doubt, "future", key_of(day.date), day.date)
        if doubt := self._older_file(closes):
            evidence = key_of(closes.source, day.date, doubt.cause)
            about = f"all securities on {day.date}"
            yield Finding.of(doubt, "repeated", evidence, day.date, about=about)
        earlier = self._earlier_closes(today, closes, self._suspects(today, closes))
        recent = {since for _, since in earlier.values() if day.date - since <= _LONG_WEEKEND}
        moves = {since: self._since(today, closes, since) for since in {today.eve, *recent}}
        for since in sorted(moves):
            yield from self._repeated(today, moves[since])
        for security, (cum, since) in earlier.items():
            if close := closes.close_of(security):
                market = moves[since].market if since in moves else None
                yield from self._tested(today, security, since, cum, close, market)

    def _older_file(self, closes: Closes) -> Problem | None:
        source, day = closes.source, closes.day
        if (source, day) not in self._older_files:
            files, unread = self._files.get(source) or (RecentFiles(), date.min)
            if unread > day:  # Another index, with another calendar, has been further.
                files, unread = RecentFiles(), date.min
            if (first := max(unread, day - OLDER_FILES)) < day:
                view = self._context.view
                for found in view.all(Closes, subject=source, first=first, last=day - DAY):
                    files.add(found.fact)
            self._files[source] = (files, day + DAY)
            self._older_files[source, day] = files.add(closes)
        return self._older_files[source, day]

    def _suspects(self, today: IndexDay, closes: Closes) -> list[str]:
        """Those that moved far or had an action, of the stocks whose closes make the level."""
        day, book, jump = today.day, today.books[0], today.definition.publication.price_jump
        at = (closes.source, today.eve, jump)
        if at not in self._outliers:
            self._outliers[at] = self._since(today, closes, today.eve).outliers(jump)
        adjusted = {move.security for step in book.steps for move in step.moves}
        suspects = {*self._outliers[at], *adjusted, *(action.security for action in today.due)}
        if book.before:  # A close that was no trade is no price to sift against.
            suspects |= self._since(today, closes, today.eve).before.untraded.intersection(
                book.before.own_prices
            )
        # A line that does not trade may be priced by an outsider, such as a target by its bidder.
        pricing = (self._context.action(step.cause) for step in book.steps[book.steps_at_open :])
        followed = {action.other for action in pricing if action}
        return [
            s for s in suspects if (s in day.members or s in followed) and s not in book.untraded
        ]

    def _earlier_closes(
        self, today: IndexDay, closes: Closes, securities: list[str]
    ) -> dict[str, tuple[Decimal, date]]:
        eve = self._since(today, closes, today.eve).before
        found = {s: (cum, today.eve) for s in securities if (cum := eve.close_of(s))}
        # A spun-off company has no earlier close, and a search would read the whole ledger.
        spun_off = {action.other for action in today.due if action.type == "spin_off"}
        if returning := [s for s in securities if s not in found and s not in spun_off]:
            found |= last_closes(self._context.view, returning, closes.day - DAY, closes.source)
        return found

    def _since(self, today: IndexDay, closes: Closes, since: date) -> PriceMoves:
        if (closes.source, since) not in self._moves:
            valued = today.books[0].before
            before = valued.closes if valued else None
            if before is None or (before.source, before.day) != (closes.source, since):
                found = self._context.view.get(Closes, key_of(since, closes.source))
                before = found.fact if found else Closes.of(since, {})
            self._moves[closes.source, since] = PriceMoves(before, closes)
        return self._moves[closes.source, since]

    def _tested(
        self,
        today: IndexDay,
        security: str,
        since: date,
        cum: Decimal,
        close: Decimal,
        market: MarketMove | None,
    ) -> Iterator[Finding]:
        day, jump = today.day, today.definition.publication.price_jump
        news = self._context.actions_of(day.index, security, since, day.date)
        news = [action for action in news if action.ex_date != since]
        expected = _expected_price(today.books[0], security)
        if expected is None and security in day.members:
            return
        currency = self._context.directory.currencies.get(security, "")
        doubt = price_doubt(
            cum, close, news, currency=currency, jump=jump, expected=expected, market=market
        )
        if doubt:
            actions = [action for action in news if action.ex_date]
            yield Finding.of(
                doubt,
                "contradicted" if actions else "jump",
                key_of(security, day.date, plain(cum), plain(close), *map(terms, actions)),
                day.date,
                about=f"{security} on {day.date}",
                security=security,
                actions=actions,
            )

    def _repeated(self, today: IndexDay, moves: PriceMoves) -> Iterator[Finding]:
        """The whole file, the index's members, or those of one market may be the day before's."""
        day, closes, since = today.day, moves.closes, moves.before.day
        if moves.unchanged.isdisjoint(day.members):
            return
        groups: dict[str, list[str]] = defaultdict(list)
        groups["all securities"] = list(closes.positions.keys() & moves.before.positions.keys())
        groups[day.index] = [s for s in groups["all securities"] if s in day.members]
        if repetition_doubt(len(moves.unchanged), len(moves.unchanged), since):
            for security in groups[day.index]:
                known = self._context.directory.on(security, day.date)
                groups[f"the stocks of {known.exchange or known.currency}"].append(security)
        for name, securities in groups.items():
            unchanged = moves.unchanged.intersection(securities)
            doubt = repetition_doubt(len(unchanged), len(securities), since)
            if doubt and any(self._context.trades(s, day.date) is not False for s in unchanged):
                evidence = key_of(closes.source, day.date, name, len(unchanged))
                yield Finding.of(
                    doubt, "repeated", evidence, day.date, about=f"{name} on {day.date}"
                )
                return


@exact
def _expected_price(book: BookDay, security: str) -> Decimal | None:
    """A member's price at the open, less what the market takes off it and the variant does not:
    an ordinary dividend, tax, or a company that was spun off at a price of zero."""
    opened = book.opened
    if opened is None or not opened.units.get(security) or not opened.price(security):
        return None
    paid = unpriced = Decimal(0)
    for step in (step for step in book.steps if step.cause.security == security):
        own = [move for move in step.moves if move.security == security]
        was, now = (own[0].price_before, own[0].price_after) if own else (None, None)
        if payout := step.adjustment.payout:
            paid += payout.gross - (was - now if was and now else 0)
        elif was and now and was != now:
            paid *= now / was if step.adjustment.share_factor != 1 else 1
        else:
            unpriced += step.income
        joined = (move.security for move in step.moves if move.after and not move.price_after)
        unpriced += sum(map(book.closed.worth, joined))
    return opened.price(security) - paid - unpriced / (opened.units[security] * opened.fx(security))
