"""One day's working, as an auditor would check it by hand."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from attrs import evolve, frozen

from ledger.view import View
from projections.adjustments import shown
from projections.indices import Methodology, definition_of, last_day
from projections.levels import require_book
from projections.replay import days
from projections.replay.results import Applied, Day, Mark, Move, Opening, Snapshot
from rules.calendars import DAY
from rules.definition import Definition
from rules.numbers import ONE, ZERO, brief, exact, rounded

_POINT_PLACES = 6


@frozen(kw_only=True)
class Working:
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


@exact
def explain(
    view: View, index: str, day: date, *, variant: str | None = None, currency: str | None = None
) -> list[Working]:
    """The very adjustments that the replay applied, then the divisor, the close and who moved
    it. For the day after the last closes it stops at the open."""
    book = require_book(view, index, variant, currency)
    definition = definition_of(view, index, day)
    if not isinstance(definition, Definition):
        from projections.overlays.working import overlay_working

        return [
            Working(variant=book[0], currency=book[1], step=label, text=text)
            for label, text in overlay_working(view, index, day)
        ]
    lines = _base_day(view, definition) if day == definition.base_date else _day(view, index, day)
    return [w for w in lines if variant in (None, w.variant) and currency in (None, w.currency)]


def _base_day(view: View, definition: Definition) -> Iterator[Working]:
    for close in days.snapshots(view, definition.id, definition.base_date):
        line = _Lines(view, definition, close)
        text = f"the index starts with {len(close.positions)} members worth {brief(close.value)}"
        yield line("divisor", f"{text}, and a divisor of {brief(close.divisor)}", close.divisor)
        yield line.level(close, close.level)


def _day(view: View, index: str, day: date) -> Iterator[Working]:
    days.require_closes(view, index, day, at_open=True)
    previous = [book.level for book in days.run_through(view, index, day - DAY).books]
    run = days.opened(view, index, day)
    opens, definition = days.snapshots_of(run), Methodology(view, index).on(day)
    applied, openings = [list(book.applied) for book in run.books], run.openings
    result = run.close() if day <= (last_day(view, index) or day) else None
    closes = days.snapshots_of(run)
    for n, at_open in enumerate(opens):
        line = _Lines(view, definition, at_open)
        yield line("level", f"the previous close was {brief(previous[n])}", shown(previous[n]))
        yield from line.adjustments(applied[n])
        yield line.divisor(openings[n] if openings else None)
        if result is None:
            yield line("level", "there are no closes for this day yet")
            continue
        yield from line.adjustments(run.books[n].applied[len(applied[n]) :])
        yield from line.carried(result, closes[n])
        yield from line.contributions(closes[n], result.marks[n].level - previous[n])
        yield line.level(closes[n], result.marks[n].level, result.marks[n])


class _Lines:
    """Words the working of one variant in one currency."""

    def __init__(self, view: View, definition: Definition, at_open: Snapshot) -> None:
        self._view, self._definition, self._open = view, definition, at_open

    def __call__(
        self,
        step: str,
        text: str,
        figure: Decimal | None = None,
        *,
        security: str | None = None,
        rule: str | None = None,
    ) -> Working:
        return Working(
            variant=self._open.variant,
            currency=self._open.currency,
            step=step,
            security=security,
            rule=rule,
            text=text,
            figure=figure,
        )

    def adjustments(self, applied: list[Applied]) -> Iterator[Working]:
        for each in applied:
            cause = each.cause
            for line in self._adjustment(each):
                security = line.security or cause.security
                yield evolve(line, security=security, action=cause.id, entry=cause.entry)

    def _adjustment(self, applied: Applied) -> Iterator[Working]:
        entry, adjustment = self._view.read(applied.cause.entry), applied.adjustment
        recorded = f"{entry.fact.describe()}; entry {entry.number}, by {entry.envelope.actor}"
        yield self("action", recorded)
        yield self("rule", adjustment.summary, rule=adjustment.rule)
        for equation in filter(None, adjustment.working().split("; ")):
            yield self("formula", equation)
        for move in applied.moves:
            yield self("change", _in_words(move), security=move.security)
        yield from (self("change", *effect) for effect in self._effects(applied))

    def _effects(self, applied: Applied) -> Iterator[tuple[str, Decimal | None]]:
        if applied.value_change:
            who = ", which the index bears" if applied.adjustment.is_borne else ""
            change = applied.value_change
            yield f"the basket's value changes by {brief(change)}{who}", shown(change)
        elif applied.income and self._open.scale.income:
            yield f"{brief(applied.income)} is reinvested at the close", shown(applied.income)
        elif applied.adjustment.payout and not applied.moves:
            yield "this variant does not adjust", None

    def divisor(self, opening: Opening | None) -> Working:
        rule, divisor = self._definition.rulebook.cite("divisor"), self._open.divisor
        if opening is None or opening.adjusted_value == opening.closing_value:
            text = f"unchanged at {brief(divisor)}"
        elif self._definition.formula == "standard":
            values = f"{brief(opening.closing_value)} ÷ {brief(opening.adjusted_value)}"
            text = f"none: every fraction of shares is scaled by {values}"
        else:
            figures = (
                opening.divisor_before,
                opening.adjusted_value,
                opening.closing_value,
                divisor,
            )
            text = "old × adjusted value ÷ closing value = {} × {} ÷ {} = {}".format(
                *map(brief, figures)
            )
        return self("divisor", text, shown(divisor), rule=rule)

    def carried(self, day: Day, close: Snapshot) -> Iterator[Working]:
        for position in (p for p in close.positions if p.security in day.carried):
            security, last = position.security, day.carried[position.security]
            since = f"its last close is of {last}" if last else "it has never traded"
            text = f"{security} has no close and stands at {brief(position.price)}; {since}"
            yield self("carried", text, shown(position.price), security=security)
        for pair, fixed in day.stale_rates.items():
            yield self("carried", f"{pair} has no rate and keeps that of {fixed}")

    def contributions(self, close: Snapshot, change: Decimal) -> Iterator[Working]:
        before = {position.security: position for position in self._open.positions}
        per_point = self._open.scale.divisor / self._open.scale.chain
        points = [(p, (p.value - before[p.security].value) / per_point) for p in close.positions]
        for position, moved in sorted(points, key=lambda pair: -abs(pair[1])):
            security, was = position.security, before[position.security]
            text = f"{security} from {brief(was.price)} to {brief(position.price)}"
            if was.fx != position.fx:
                text += f", its rate from {brief(was.fx)} to {brief(position.fx)}"
            yield self("contribution", text, rounded(moved, _POINT_PLACES), security=security)
        if rest := rounded(change - sum((moved for _, moved in points), ZERO), _POINT_PLACES):
            yield self("contribution", "dividends in points, what the index bears, rounding", rest)

    def level(self, close: Snapshot, level: Decimal, mark: Mark | None = None) -> Working:
        scale = self._open.scale
        value = brief(rounded(close.value, scale.places))
        if scale.income and mark:
            value = f"({value} + {brief(scale.income)})"
        chain = (
            f" × {brief(scale.chain)} (chained on the price level)" if scale.chain != ONE else ""
        )
        published = rounded(level, self._definition.rulebook.rounding.level)
        text = f"value ÷ divisor = {value} ÷ {brief(scale.divisor)}{chain} = {brief(level)}"
        return self("level", f"{text}, published as {published:f}", published)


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
