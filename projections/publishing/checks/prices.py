"""Checks of a day's closes: against the calculation, against the market, and against its date."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal

from ledger.events.fact import key_of
from ledger.events.market import Closes
from ledger.journal import now
from ledger.warnings.price_moves import PriceMoves
from projections.market_data import last_closes
from projections.publishing.checks.context import Context, IndexDay, terms
from projections.publishing.checks.findings import Finding
from projections.publishing.checks.valuation import BookDay
from rules.calendars import DAY, every_day
from rules.numbers import exact, plain
from rules.plausibility.prices import closed_day_doubt, future_doubt, price_doubt, repetition_doubt


class PriceChecks:
    """Sifts each day's closes once for all indices, and tests only what stands out."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._today = date.min
        self._moves: dict[tuple[str, date], PriceMoves] = {}
        self._standing_out: dict[tuple[str, date, Decimal], Collection[str]] = {}

    def findings(self, today: IndexDay) -> Iterator[Finding]:
        day, closes = today.day, today.day.closes
        yield from self._closed_days(today)
        if closes is None:
            return
        if doubt := future_doubt(day.date, now().date()):
            yield Finding.of(doubt, "future", key_of(day.date), day.date)
        moves, standing_out = self._sifted(today, closes)
        yield from self._repeated(today, moves)
        adjusted = {move.security for step in today.books[0].steps for move in step.moves}
        suspects = {*standing_out, *adjusted, *(action.security for action in today.due)}
        traded = [s for s in suspects if s in day.members and s not in day.carried]
        cums = {s: (cum, today.eve) for s in traded if (cum := moves.before.close_of(s))}
        # A spun-off company has no earlier close, and a search would read the whole ledger.
        spun_off = {action.other for action in today.due if action.type == "spin_off"}
        if returning := [s for s in traded if s not in cums and s not in spun_off]:
            cums |= last_closes(self._context.view, returning, day.date - DAY, closes.source)
        for security, (cum, since) in cums.items():
            if close := closes.close_of(security):
                market = moves.market if since == today.eve else None
                yield from self._tested(today, security, since, cum, close, market)

    def _sifted(self, today: IndexDay, closes: Closes) -> tuple[PriceMoves, Collection[str]]:
        if closes.day != self._today:
            self._today, self._moves, self._standing_out = closes.day, {}, {}
        at, jump = (closes.source, today.eve), today.definition.publication.price_jump
        if at not in self._moves:
            valued = today.books[0].before
            before = valued.closes if valued else None
            if before is None or before.source != closes.source:
                found = self._context.view.get(Closes, key_of(today.eve, closes.source))
                before = found.fact if found else Closes.of(today.eve, {})
            self._moves[at] = PriceMoves(before, closes)
        if (*at, jump) not in self._standing_out:
            self._standing_out[*at, jump] = self._moves[at].standing_out(jump)
        return self._moves[at], self._standing_out[*at, jump]

    def _tested(
        self,
        today: IndexDay,
        security: str,
        since: date,
        cum: Decimal,
        close: Decimal,
        market: Decimal | None,
    ) -> Iterator[Finding]:
        day, jump = today.day, today.definition.publication.price_jump
        news = self._context.actions_of(day.index, security, since, day.date)
        news = [action for action in news if action.ex_date != since]
        expected = _expected_price(today.books[0], security)
        if expected is None:
            return
        if doubt := price_doubt(cum, close, news, jump=jump, expected=expected, market=market):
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
        day, closes = today.day, moves.closes
        if moves.unchanged.isdisjoint(day.members):
            return
        groups: dict[str, list[str]] = defaultdict(list)
        groups["all securities"] = list(closes.positions.keys() & moves.before.positions.keys())
        groups[day.index] = [s for s in groups["all securities"] if s in day.members]
        if repetition_doubt(len(moves.unchanged), len(moves.unchanged), today.eve):
            for security in groups[day.index]:
                known = self._context.directory.on(security, day.date)
                groups[f"the stocks of {known.exchange or known.currency}"].append(security)
        for name, securities in groups.items():
            unchanged = moves.unchanged.intersection(securities)
            doubt = repetition_doubt(len(unchanged), len(securities), today.eve)
            if doubt and any(self._trades(s, day.date) is not False for s in unchanged):
                evidence = key_of(closes.source, day.date, name, len(unchanged))
                yield Finding.of(
                    doubt, "repeated", evidence, day.date, about=f"{name} on {day.date}"
                )
                return

    def _closed_days(self, today: IndexDay) -> Iterator[Finding]:
        """Closes for most members, on a day since the last one that the index passed over."""
        members, source = today.day.members, today.definition.sources.closes
        for day in every_day(today.eve + DAY, today.day.date - DAY):
            found = self._context.view.get(Closes, key_of(day, source))
            priced = found.fact.positions.keys() & members if found else ()
            if 2 * sum(not self._trades(security, day) for security in priced) > len(members):
                calendar = today.definition.calendar
                doubt = closed_day_doubt(day, calendar)
                yield Finding.of(doubt, "closed_day", key_of(source, calendar, day), today.day.date)

    def _trades(self, security: str, day: date) -> bool | None:
        """Whether a stock's own exchange is open; None if that is not known."""
        calendar = self._context.exchange_calendar(security, day)
        return calendar.is_open(day) if calendar else None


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
