"""The check that members' prices, exchange rates and income account for each day's change.

It asks the treatments nothing. It values the holdings at the open and at the close, and the level
must move as that value does. Where a step claims more (a dividend, a fee, an adjusted price, the
price of a line that did not trade), that figure counts only if the terms and closes can bear it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from ledger.events.fact import key_of
from ledger.events.indices import Rebase
from projections.market_data import exchange_rate, last_closes
from projections.publishing.checks.adjusted_prices import (
    MARGIN,
    PLAIN_TERMS,
    RATE_MOVE,
    entitlement_range,
    plain_range,
)
from projections.publishing.checks.context import Context, IndexDay
from projections.publishing.checks.findings import Finding
from projections.publishing.checks.valuation import BookDay, Valuation
from projections.replay.days import snapshots
from projections.replay.results import Applied, BookLevel
from rules.actions.terms import Action
from rules.definition import Definition
from rules.numbers import ONE, ZERO, brief, exact, rounded

_BASIS_POINTS = 10_000
_NEGLIGIBLE = Decimal("1e-6")
_STEPS_NAMED = 3


@exact
def unexplained_change(today: IndexDay, context: Context) -> list[Finding]:
    """At most one finding, for the variant with the largest unexplained change."""
    beyond = []
    for book, closing in zip(today.books, today.day.books, strict=True):
        account = _Account(today, context, book, closing)
        expected = account.expected_level()
        rest = (closing.level / expected - ONE) * _BASIS_POINTS if expected else ZERO
        if expected and book.closed.value and abs(rest) > _limit(today.definition, book):
            beyond.append((rest, expected, account))
    # Rounded, so that of variants which are alike the first is named.
    worst = max(beyond, key=lambda each: rounded(abs(each[0]), 1), default=None)
    return [_finding(today, *worst)] if worst else []


def _limit(definition: Definition, book: BookDay) -> Decimal:
    """In basis points. A rulebook that rounds the basket's value does so every day, at the close
    before, the open and the close, and that is no news."""
    limit, places = definition.publication.unexplained_bp, definition.rulebook.rounding.market_value
    if places is None or definition.formula == "standard":
        return limit
    return limit + 2 * ONE.scaleb(-places) / book.closed.value * _BASIS_POINTS


class _Account:
    """What one variant's level should be, and which of its steps are accounted for."""

    def __init__(
        self, today: IndexDay, context: Context, book: BookDay, closing: BookLevel
    ) -> None:
        self._today, self._context = today, context
        self.book, self.closing = book, closing
        self.rejected: list[Applied] = []

    def expected_level(self) -> Decimal | None:
        book, opened = self.book, self.book.opened
        if opened is None:
            return self._today.definition.base_levels.get(self.closing.variant)
        level, start, end = self._level_before(), opened.value, book.closed.value
        reinvestment = self._today.definition.rulebook.dividends.reinvestment
        adds_income = reinvestment == "points" and self.closing.variant != "price"
        for step in book.steps:
            points, reinvested = step.adjustment.points, step.adjustment.reinvested
            income = step.income if adds_income else ZERO
            if (points or reinvested or income) and step.cause.type != "rebase":
                reported = points + (reinvested + income) * level / opened.value
                if abs(reported) <= MARGIN * self._most_points(step, opened, level):
                    level, start, end = level + points, start - reinvested, end + income
                else:
                    self.rejected.append(step)
        start += self._unbacked_adjustments(opened)
        return level * (end - self._unbacked_gains(opened)) / start

    def _level_before(self) -> Decimal:
        """After a rebase, which a person decided, the index continues from its published level."""
        level = self.book.level_before
        for step in self.book.steps:
            if step.cause.type == "rebase":
                day, index = self._today.day.date, self._today.day.index
                *_, last = self._context.view.all(Rebase, index=index, last=day)
                level = last.fact.levels.get(self.closing.book, level)
        return level

    def _most_points(self, step: Applied, opened: Valuation, level: Decimal) -> Decimal:
        """The most that a step can pay or charge, by the recorded terms."""
        if step.cause.type == "basket":
            return 2 * (self._today.definition.rebalance_fee or ZERO) * level
        action = self._context.action(step.cause)
        if action is None:
            return ZERO
        if action.type == "dividend_change":
            return self._most_for_a_change(action, opened, level)
        held = (
            each for each in (opened, self.book.before) if each and action.security in each.units
        )
        if action.amount is None:  # A distribution in kind, which is worth less than the stock.
            most = max((each.worth(action.security) for each in held), default=ZERO)
        else:
            amount = self._quoted(action.amount, action.currency, action.security)
            values = (each.units[action.security] * each.fx(action.security) for each in held)
            most = amount * max(values, default=ZERO)
        return most * level / opened.value

    def _most_for_a_change(self, change: Action, opened: Valuation, level: Decimal) -> Decimal:
        """The difference in the dividend, on the holding of its ex-date or of today."""
        today, security = self._today, change.security
        ex_date = today.calendar.on_or_after(change.original_ex_date or date.min)
        if ex_date <= today.definition.base_date:
            return ZERO
        history = self._context.corrected_by(change)
        paid_in = history[-1].currency
        new, *earlier = (
            self._quoted(each.amount or ZERO, each.currency or paid_in, security)
            for each in history
        )
        difference = max((abs(new - amount) for amount in earlier), default=ZERO)
        then = snapshots(self._context.view, today.day.index, ex_date, at_open=True)
        weight_now = opened.worth(security) / opened.value
        return max(
            (
                difference
                / line.price
                * max(line.value / book.value, weight_now)
                * max(book.level, level)
                for book in then
                for line in book.positions
                if line.security == security and line.price
            ),
            default=ZERO,
        )

    def _quoted(self, amount: Decimal, currency: str | None, security: str) -> Decimal:
        quoted_in = self._context.directory.currencies[security]
        if currency in (None, quoted_in):
            return amount
        definition, day = self._today.definition, self._today.day.date
        source, through = definition.sources.for_dividends, definition.rulebook.convert_through
        view = self._context.view
        return amount * exchange_rate(view, currency or "", quoted_in, day, source, through)

    def _unbacked_adjustments(self, opened: Valuation) -> Decimal:
        """What the open took off prices, or handed out in shares, beyond the terms. The close
        would give it back as a gain."""
        before, steps = self.book.before, self.book.steps[: self.book.steps_at_open]
        touched = Counter(line for s in steps for line in {move.security for move in s.moves})
        causes = Counter(line for line, _ in {(s.cause.security, s.cause.id) for s in steps})
        currencies, total = self._context.directory.currencies, ZERO
        for step in steps:
            action, line = self._context.action(step.cause), step.cause.security or ""
            if not (before and action and action.ex_date and step.moves and touched[line] == 1):
                continue
            if line not in before.units or line not in opened.units or line != action.security:
                continue
            cum, price, beyond = before.price(line), opened.price(line), ZERO
            is_alone = causes[line] == 1 and touched[action.other or line] <= 1
            if action.type in PLAIN_TERMS:
                allowed = plain_range(action, cum, currencies[line])
            elif is_alone and action.ex_date > self._today.eve:
                allowed = entitlement_range(action, before, opened, currencies, self._quoted)
                beyond = self._surplus_shares(action, before, opened)
            else:
                continue
            # A rulebook may leave a price alone, but not while the index gains a company for it.
            if allowed and (price != cum or action.type == "spin_off"):
                fair = min(max(price, allowed[0]), allowed[1])
                beyond += (fair - price) * opened.units[line] * opened.fx(line)
            total += beyond
            self.rejected += [step] if abs(beyond) > opened.value * _NEGLIGIBLE else []
        return total

    def _surplus_shares(self, action: Action, before: Valuation, opened: Valuation) -> Decimal:
        """What the day gains on shares of a spun-off company that the ratio does not give."""
        child, closed = action.other or "", self.book.closed
        if action.type != "spin_off" or child in before.units or child not in opened.units:
            return ZERO
        surplus = opened.units[child] - opened.units[action.security] * action.ratio
        return surplus * (closed.price(child) - opened.price(child)) * opened.fx(child)

    def _unbacked_gains(self, opened: Valuation) -> Decimal:
        """What lines with no trade gained since the open, unless a traded price moved them."""
        closed, total = self.book.closed, ZERO
        for line in self.book.untraded & opened.units.keys():
            gain = opened.units[line] * (closed.price(line) - opened.price(line)) * closed.fx(line)
            if gain:
                at_close = self.book.steps[self.book.steps_at_open :]
                steps = [step for step in at_close if any(m.security == line for m in step.moves)]
                backing = sum(self._backing(step, line, opened) for step in steps)
                # A variant that adds a dividend in points takes it off the price at the close.
                paid = self._paid_by(line) * opened.units[line] * closed.fx(line) if gain < 0 else 0
                if abs(gain) > MARGIN * (backing + paid):
                    total += gain
                    self.rejected += steps
        return total

    def _backing(self, step: Applied, line: str, opened: Valuation) -> Decimal:
        """How much a line can gain or lose by following the other stock of its action."""
        action, closes = self._context.action(step.cause), self._today.day.closes
        if action is None or closes is None:
            return ZERO
        currencies = self._context.directory.currencies
        stocks = set(filter(None, [action.security, action.other]))
        involved = {action.currency, *map(currencies.get, stocks)} - {None}
        total = RATE_MOVE * opened.worth(line) if len(involved) > 1 else ZERO
        for stock in stocks - {line}:
            quote = closes.quote(stock)
            if not (quote and quote.close):
                continue
            if action.type in ("rights", "spin_off", "stock_dividend") and stock in opened.units:
                paid = self._paid_by(stock)
                prices = filter(None, [quote.close, quote.open])
                move = paid + max(abs(price - opened.price(stock)) for price in prices)
                gearing = max(action.ratio, ONE) if action.type == "rights" else ONE
                total += move * opened.units[stock] * opened.fx(stock) * gearing
            elif was := last_closes(self._context.view, [stock], self._today.eve, closes.source):
                total += abs(quote.close / was[stock][0] - ONE) * opened.worth(line)
        return total

    def _paid_by(self, stock: str) -> Decimal:
        own = (step.adjustment.payout for step in self.book.steps if step.cause.security == stock)
        return sum((payout.gross for payout in own if payout), ZERO)


def _finding(today: IndexDay, rest: Decimal, expected: Decimal, account: _Account) -> Finding:
    day, closing, rulebook = today.day, account.closing, today.definition.rulebook
    at_open = account.book.steps[: account.book.steps_at_open]
    steps = [*account.rejected, *(step for step in at_open if step.adjustment.is_borne)]
    if steps or not _is_rounding(rest, today, closing):
        steps = steps or [step for step in account.book.steps if step.moves or step.value_change]
        cause = "; ".join(_named(steps)) or "no recorded action, so the calculation is at fault"
        remedy = "Check its terms, and see `exdate explain {} --as-of {}`."
    else:
        cause = (
            f"the rounding of the divisor to {brief(closing.divisor or ONE)} "
            f"({rulebook.cite('divisor')})"
        )
        remedy = "Give the basket more shares, or keep decimals with [rules.rounding] divisor = 6."
    level, expected = (rounded(n, rulebook.rounding.level) for n in (closing.level, expected))
    given_by = (
        "prices, exchange rates and income give" if account.book.opened else "its base level is"
    )
    return Finding(
        check="unexplained",
        evidence=key_of(day.index, day.date, rounded(rest, 1)),
        day=day.date,
        security=steps[0].cause.security if steps else None,
        actions=tuple(dict.fromkeys(step.cause.id for step in steps if step.cause.security)),
        words=f"{day.index} on {day.date}: the {closing.book} level is {level}, but "
        f"{given_by} {expected}; the other {rounded(rest, 1):+} bp come from {cause}",
        remedy=remedy.format(day.index, day.date),
    )


def _is_rounding(rest: Decimal, today: IndexDay, closing: BookLevel) -> bool:
    """Whether half a unit of the divisor's last place is enough to explain a difference."""
    places = today.definition.rulebook.rounding.divisor
    if places is None or not closing.divisor or today.definition.formula == "standard":
        return False
    return abs(rest) * closing.divisor <= _BASIS_POINTS * ONE.scaleb(-places)


def _named(steps: Sequence[Applied]) -> Iterator[str]:
    for step in steps[:_STEPS_NAMED]:
        cause, adjustment = step.cause, step.adjustment
        what = f"{cause.id}, the {cause.type} of {cause.security}" if cause.security else cause.id
        yield f"{what} ({adjustment.rule}: {adjustment.summary})"
    if len(steps) > _STEPS_NAMED:
        yield f"and {len(steps) - _STEPS_NAMED} more"
