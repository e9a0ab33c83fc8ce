"""What an index's users get each evening: the close, the next open, and the actions to come."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from attrs import frozen

from ledger.events.fact import key_of
from ledger.events.publishing import Publication
from ledger.view import View
from projections.corrections.differences import undecided_problems
from projections.dissemination import suspending_entry, terminated_on
from projections.indices import lineage, methodology
from projections.published import published_closes
from projections.queries.levels import Level, level_rows
from projections.queries.unapplied import held_announcements
from projections.queries.upcoming import outlook
from projections.queries.weights import CASH_POCKET
from projections.replay.days import opening, snapshots
from projections.replay.results import Applied, Move, Position, Snapshot
from rules.numbers import HUNDRED, ONE, exact, kept, rounded
from rules.problems import Refusal, refuse_any

_DAYS_AHEAD = 20


@frozen(kw_only=True)
class Constituent:
    date: date
    index: str
    variant: str
    index_currency: str
    security: str
    currency: str
    price: Decimal
    fx: Decimal
    shares: Decimal
    free_float: Decimal
    cap_factor: Decimal
    index_shares: Decimal
    value: Decimal
    weight_pct: Decimal
    divisor: Decimal


@frozen(kw_only=True)
class ComingAction:
    date: date | None
    index: str
    status: str
    """`next_open`, or for anything later its status in `upcoming`."""
    action: str | None
    type: str | None
    security: str | None
    description: str
    variant: str | None = None
    index_currency: str | None = None
    rule: str | None = None
    price_before: Decimal | None = None
    price_after: Decimal | None = None
    shares_before: Decimal | None = None
    shares_after: Decimal | None = None


@frozen
class UserFiles:
    """An overlay has only levels, and the last day of an index has no next open."""

    day: date
    levels: list[Level]
    closing: list[Constituent] | None = None
    opening: list[Constituent] | None = None
    actions: list[ComingAction] | None = None


def user_files(view: View, index: str, *, day: date | None = None) -> UserFiles:
    """The files of the last published day up to `day`.

    The close is as it was published. The next open also has what was recorded since.
    """
    is_basket = lineage(view, index) == [index]
    published = _publication(view, index, day)
    day = published.day
    levels = list(level_rows(view, index, published_closes(view, index, day, day)))
    if not is_basket:
        return UserFiles(day, levels)
    closing = _constituents(view.earlier(published.computed_from), index, day, at_open=False)
    next_day = methodology(view, index).calendar.shift(day, 1)
    if next_day > (terminated_on(view, index) or date.max):
        return UserFiles(day, levels, closing)
    at_open = _constituents(view, index, next_day, at_open=True)
    applied = opening(view, index, next_day)
    actions = [row for step in applied for row in _at_next_open(index, next_day, step)]
    actions += _later(view, index, day, next_day, {row.security for row in at_open})
    return UserFiles(day, levels, closing, at_open, actions)


def _publication(view: View, index: str, day: date | None) -> Publication:
    if entry := suspending_entry(view, index):
        raise Refusal.because(
            f"the dissemination of {index} is suspended", "Resume it first.", f"entry {entry}"
        )
    refuse_any(undecided_problems(view, index))
    latest = view.last_day(Publication, index=index, last=day)
    found = view.get(Publication, key_of(index, latest))
    if found is None:
        raise Refusal.because(
            f"{index} has no published day{f' up to {day}' if day else ''}",
            "Run `exdate publish` first.",
        )
    return found.fact


@exact
def _constituents(view: View, index: str, day: date, *, at_open: bool) -> list[Constituent]:
    places = methodology(view, index).on(day).rulebook.rounding.weight
    return [
        Constituent(
            date=day,
            index=index,
            variant=book.variant,
            index_currency=book.currency,
            security=line.security,
            currency=line.currency,
            price=kept(line.price),
            fx=kept(line.fx),
            shares=kept(line.shares),
            free_float=kept(line.free_float),
            cap_factor=kept(line.cap_factor),
            index_shares=kept(line.units),
            value=kept(line.value),
            weight_pct=rounded(HUNDRED * line.value / book.value, places),
            divisor=book.divisor,
        )
        for book in snapshots(view, index, day, at_open=at_open)
        for line in _lines(book)
    ]


def _lines(book: Snapshot) -> list[Position]:
    cash = Position(CASH_POCKET, book.currency, ONE, ONE, book.cash, ONE, ONE, book.cash, book.cash)
    return [*book.positions, cash] if book.cash else book.positions


def _at_next_open(index: str, day: date, step: Applied) -> Iterator[ComingAction]:
    cause = step.cause
    for move in step.moves or (Move(cause.security or "", None, None, None, None),):
        figures = (
            move.price_before,
            move.price_after,
            move.before.shares if move.before else None,
            move.after.shares if move.after else None,
        )
        price_before, price_after, before, after = (n and kept(n) for n in figures)
        yield ComingAction(
            date=day,
            index=index,
            status="next_open",
            action=cause.id,
            type=cause.type,
            security=move.security or None,
            description=step.adjustment.summary,
            variant=step.variant,
            index_currency=step.currency,
            rule=step.adjustment.rule,
            price_before=price_before,
            price_after=price_after,
            shares_before=before,
            shares_after=after,
        )


def _later(
    view: View, index: str, day: date, next_day: date, members: set[str]
) -> Iterator[ComingAction]:
    for row in (*outlook(view, index, day, _DAYS_AHEAD), *held_announcements(view, day)):
        is_listed = (row.status, row.date) == ("due", next_day)
        if not is_listed and (row.index or row.security in members):
            yield ComingAction(
                date=row.date,
                index=index,
                status=row.status,
                action=row.action,
                type=row.type,
                security=row.security,
                description=row.detail,
                rule=row.rule,
            )
