"""The words and figures of one day's working, for one variant in one currency."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from attrs import frozen

from ledger.view import View
from projections.queries.adjustments import shown
from projections.replay.results import Applied, Cause, Day, Move, Opening, Snapshot
from rules.definition import Definition
from rules.numbers import ONE, ZERO, brief, rounded

_POINT_PLACES = 6


@frozen(kw_only=True)
class ExplanationLine:
    """One line of it. `step` says what kind: action, formula, change, divisor, carried,
    contribution or level, or whatever an overlay's formula calls it."""

    variant: str
    currency: str
    step: str
    security: str | None = None
    action: str | None = None
    entry: int | None = None
    rule: str | None = None
    text: str
    figure: Decimal | None = None


class Worksheet:
    """Is filled in as the day goes: `open`, and then `close` or `await_closes`."""

    def __init__(self, view: View, definition: Definition, at_open: Snapshot) -> None:
        self.lines: list[ExplanationLine] = []
        self._view, self._definition, self._open = view, definition, at_open
        self._previous_level, self._applied_at_open = ZERO, 0

    def launch(self) -> None:
        """The base date, which has only a close."""
        first = self._open
        text = f"the index starts with {len(first.positions)} members worth {brief(first.value)}"
        self._write("divisor", f"{text}, and a divisor of {brief(first.divisor)}", first.divisor)
        self._level(first.value, ZERO, first.level)

    def open(self, previous: Decimal, applied: Sequence[Applied], opening: Opening | None) -> None:
        self._previous_level, self._applied_at_open = previous, len(applied)
        self._write("level", f"the previous close was {brief(previous)}", shown(previous))
        self._adjustments(applied)
        rule = self._definition.rulebook.cite("divisor")
        self._write("divisor", self._divisor(opening), shown(self._open.divisor), rule=rule)

    def await_closes(self) -> None:
        self._write("level", "there are no closes for this day yet")

    def close(self, level: Decimal, applied: Sequence[Applied], close: Snapshot, day: Day) -> None:
        """`applied` is the whole day's, those of the open first."""
        self._adjustments(applied[self._applied_at_open :])
        self._carried(close, day)
        self._contributions(close, level - self._previous_level)
        self._level(close.value, self._open.scale.income, level)

    def _write(
        self,
        step: str,
        text: str,
        figure: Decimal | None = None,
        *,
        cause: Cause | None = None,
        security: str | None = None,
        rule: str | None = None,
    ) -> None:
        line = ExplanationLine(
            variant=self._open.variant,
            currency=self._open.currency,
            step=step,
            security=security or (cause.security if cause else None),
            action=cause.id if cause else None,
            entry=cause.entry if cause else None,
            rule=rule,
            text=text,
            figure=figure,
        )
        self.lines.append(line)

    def _adjustments(self, adjustments: Iterable[Applied]) -> None:
        for applied in adjustments:
            cause, adjustment = applied.cause, applied.adjustment
            entry = self._view.read(cause.entry)
            recorded = f"{entry.fact.describe()}; entry {entry.number}, by {entry.envelope.actor}"
            self._write("action", recorded, cause=cause)
            self._write("rule", adjustment.summary, cause=cause, rule=adjustment.rule)
            for equation in filter(None, adjustment.working().split("; ")):
                self._write("formula", equation, cause=cause)
            for move in applied.moves:
                self._write("change", _in_words(move), cause=cause, security=move.security)
            self._effect_on_value(applied)

    def _effect_on_value(self, applied: Applied) -> None:
        cause, change, income = applied.cause, applied.value_change, applied.income
        if change:
            who = ", which the index bears" if applied.adjustment.is_borne else ""
            text = f"the basket's value changes by {brief(change)}{who}"
            self._write("change", text, shown(change), cause=cause)
        elif income and self._open.scale.income:
            text = f"{brief(income)} is reinvested at the close"
            self._write("change", text, shown(income), cause=cause)
        elif applied.adjustment.payout and not applied.moves:
            self._write("change", "this variant does not adjust", cause=cause)

    def _divisor(self, opening: Opening | None) -> str:
        new = brief(self._open.divisor)
        if opening is None or opening.adjusted_value == opening.closing_value:
            return f"unchanged at {new}"
        closing, adjusted = brief(opening.closing_value), brief(opening.adjusted_value)
        if self._definition.formula == "standard":
            return f"none: every fraction of shares is scaled by {closing} ÷ {adjusted}"
        old = brief(opening.divisor_before)
        return f"old × adjusted value ÷ closing value = {old} × {adjusted} ÷ {closing} = {new}"

    def _carried(self, close: Snapshot, day: Day) -> None:
        for position in (p for p in close.positions if p.security in day.carried):
            security, last = position.security, day.carried[position.security]
            since = f"its last close is of {last}" if last else "it has never traded"
            text = f"{security} has no close and stands at {brief(position.price)}; {since}"
            self._write("carried", text, shown(position.price), security=security)
        for pair, fixed in day.stale_rates.items():
            self._write("carried", f"{pair} has no rate and keeps that of {fixed}")

    def _contributions(self, close: Snapshot, change: Decimal) -> None:
        before = {position.security: position for position in self._open.positions}
        per_point = self._open.scale.divisor / self._open.scale.chain
        points = [(p, (p.value - before[p.security].value) / per_point) for p in close.positions]
        for position, moved in sorted(points, key=lambda pair: -abs(pair[1])):
            security, was = position.security, before[position.security]
            text = f"{security} from {brief(was.price)} to {brief(position.price)}"
            if was.fx != position.fx:
                text += f", its rate from {brief(was.fx)} to {brief(position.fx)}"
            self._write("contribution", text, rounded(moved, _POINT_PLACES), security=security)
        if rest := rounded(change - sum((moved for _, moved in points), ZERO), _POINT_PLACES):
            self._write("contribution", "dividends in points, what the index bears, rounding", rest)

    def _level(self, value: Decimal, income: Decimal, level: Decimal) -> None:
        scale = self._open.scale
        worth = brief(rounded(value, scale.places))
        total = f"({worth} + {brief(income)})" if income else worth
        text = f"value ÷ divisor = {total} ÷ {brief(scale.divisor)}"
        if scale.chain != ONE:
            text += f" × {brief(scale.chain)} (chained on the price level)"
        published = rounded(level, self._definition.rulebook.rounding.level)
        self._write("level", f"{text} = {brief(level)}, published as {published:f}", published)


def _in_words(move: Move) -> str:
    before, after = move.before, move.after
    price = "no price" if move.price_after is None else brief(move.price_after)
    if before and not after:
        return f"{move.security} leaves with {brief(before.shares)} shares at {price}"
    if after and not before:
        return f"{move.security} joins with {brief(after.shares)} shares at {price}"
    pairs = {"price": (move.price_before, move.price_after)}
    if before and after:
        pairs["shares"] = (before.shares, after.shares)
        pairs["free float"] = (before.free_float, after.free_float)
    changes = [
        f"{name} {brief(old or ZERO)} → {brief(new or ZERO)}"
        for name, (old, new) in pairs.items()
        if old != new
    ]
    return f"{move.security}: {', '.join(changes) or 'unchanged'}"
