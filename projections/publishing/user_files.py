"""What an index's users get each evening: the close, the next open, and the actions to come."""

import datetime
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from attrs import asdict, evolve, frozen

from ledger.directory import Directory
from ledger.events.actions import ActionRecord
from ledger.events.control import Withdrawal
from ledger.events.fact import key_of
from ledger.events.indices import BasketRecord
from ledger.events.market import Closes, Rates
from ledger.events.publishing import Publication
from ledger.view import View
from ledger.what_if import WhatIf
from projections.corrections.differences import undecided_problems
from projections.dissemination import suspending_entry, terminated_on
from projections.indices import definition_of, lineage, methodology
from projections.published import published_closes
from projections.publishing.recorded_baskets import next_basket
from projections.publishing.reweighting import Reweighting, days_of
from projections.publishing.waiting import WaitingProposals
from projections.queries.levels import Level, level_rows, require_range
from projections.queries.unapplied import held_announcements
from projections.queries.upcoming import outlook
from projections.queries.weights import CASH_POCKET
from projections.replay.days import opened, opening, snapshots, snapshots_of
from projections.replay.results import Applied, Move, Position, Snapshot
from rules.actions.wording import in_words
from rules.calendars import DAY
from rules.numbers import HUNDRED, ONE, exact, kept, rounded
from rules.problems import Problem, Refusal, refuse_any

_DAYS_AHEAD = 20
_TERMS = ("ex_date", "amount", "new", "old", "price", "other", "fraction", "shares", "free_float")


@frozen
class PublishedLevel(Level):
    """A row of the `levels` file."""

    revision: int


@frozen(kw_only=True)
class Constituent:
    """A row of the `closing`, `opening` or `proforma` file."""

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
    isin: str | None
    revision: int


@frozen(kw_only=True)
class ComingAction:
    """A row of the `actions` file."""

    date: datetime.date | None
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
    isin: str | None = None
    ex_date: datetime.date | None = None
    amount: Decimal | None = None
    currency: str | None = None
    new: Decimal | None = None
    old: Decimal | None = None
    price: Decimal | None = None
    other: str | None = None
    other_isin: str | None = None
    fraction: Decimal | None = None
    shares: Decimal | None = None
    free_float: Decimal | None = None
    terms: str | None = None
    """All of the action's terms, in words."""
    revision: int = 0


@frozen
class UserFiles:
    """One day's files. An overlay has only levels, and the last day of an index no next open."""

    day: date
    levels: list[PublishedLevel]
    closing: list[Constituent] | None = None
    opening: list[Constituent] | None = None
    actions: list[ComingAction] | None = None
    proforma: list[Constituent] | None = None
    """The next basket that is decided, as it would stand at this day's closes."""
    warnings: tuple[Problem, ...] = ()


def user_files(view: View, index: str, *, day: date | None = None) -> UserFiles:
    """The files of the last published day up to `day`.

    The close is as it was published. The next open also has what was recorded since.
    """
    published = _publication(view, index, day)
    day = published.day
    rows = _Rows(view, index, day)
    closes = published_closes(view, index, day, day)
    levels = [
        PublishedLevel(**asdict(r), revision=rows.revision) for r in level_rows(view, index, closes)
    ]
    if lineage(view, index) != [index]:
        return UserFiles(day, levels)
    closed = snapshots(view.earlier(published.computed_from), index, day)
    closing = rows.constituents(day, closed)
    next_day = methodology(view, index).calendar.shift(day, 1)
    if next_day > (terminated_on(view, index) or date.max):
        return UserFiles(day, levels, closing)
    opens = {next_day: snapshots(view, index, next_day, at_open=True)}
    at_open = rows.constituents(next_day, opens[next_day])
    applied = opening(view, index, next_day)
    actions = [row for step in applied for row in _at_next_open(index, next_day, step)]
    actions += _later(view, index, day, next_day, {row.security for row in at_open})
    proforma, warnings = None, list[Problem]()
    try:
        if pending := _pro_forma(view, index, day, next_day):
            proforma, opens[pending[0]] = rows.constituents(*pending), pending[1]
    except Refusal as refusal:  # Tonight's files must not wait for a joiner's first close.
        warnings += (
            evolve(p, cause=f"there is no pro-forma basket: {p.cause}") for p in refusal.problems
        )
    warnings += WaitingProposals(view).at_the_open(index, next_day)
    # Funds trade on these weights before their day comes to be checked.
    for when, books in opens.items():
        warnings += Reweighting.between(view, index, when, closed[0], books[0]).doubts
    actions = list(map(rows.with_terms, actions))
    return UserFiles(day, levels, closing, at_open, actions, proforma, tuple(warnings))


def published_days(
    view: View,
    index: str,
    *,
    first: date | None = None,
    last: date | None = None,
    restated: bool = False,
) -> list[date]:
    """An index's published days in a range, or only those that have been `restated`."""
    definition_of(view, index)
    require_range(first, last)
    days = [close.date for close in published_closes(view, index, first, last)]
    return [day for day in days if not restated or _revision(view, index, day)]


def _revision(view: View, index: str, day: date) -> int:
    """How many times a day was published before. A withdrawal is filed under no day."""
    return sum(bool(row.day) for row in view.history(Publication.kind, key=key_of(index, day))) - 1


class _Rows:
    """Makes the rows of one day's files, with their ISINs and the day's revision."""

    def __init__(self, view: View, index: str, day: date) -> None:
        self._view, self._index, self._day = view, index, day
        self._directory = Directory.of(view)
        self.revision = _revision(view, index, day)

    @exact
    def constituents(self, day: date, books: Sequence[Snapshot]) -> list[Constituent]:
        places = methodology(self._view, self._index).on(day).rulebook.rounding.weight
        return [
            Constituent(
                date=day,
                index=self._index,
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
                isin=self._isin(line.security, day),
                revision=self.revision,
            )
            for book in books
            for line in _lines(book)
        ]

    def with_terms(self, row: ComingAction) -> ComingAction:
        day = row.date or self._day
        row = evolve(row, isin=self._isin(row.security, day), revision=self.revision)
        found = self._view.get(ActionRecord, row.action or "")
        if found is None:
            return row
        action, currencies = found.fact.action, self._directory.currencies
        # A price is that of the other company's share, where one is handed out or offered.
        is_others = action.other and not action.amount and action.type != "takeover"
        quoted_in = currencies.get((is_others and action.other) or action.security, "")
        has_money = action.amount is not None or action.price is not None
        return evolve(
            row,
            **{term: getattr(action, term) for term in _TERMS},
            currency=(action.currency or quoted_in) if has_money else None,
            other_isin=self._isin(action.other, day),
            terms=in_words(action, quoted_in),
        )

    def _isin(self, security: str | None, day: date) -> str | None:
        if security is None or security not in self._directory:
            return None
        return self._directory.on(security, day).isin


def _pro_forma(
    view: View, index: str, day: date, next_day: date
) -> tuple[date, list[Snapshot]] | None:
    """The first day in full force of the next basket, and its open with no prices after `day`.

    The files of an earlier day leave out a basket that was decided only after the next day's.
    """
    found = next_basket(view, index, day)
    if found is None:
        return None
    decided = view.history(BasketRecord.kind, key=found.fact.filing().key)
    later = view.history(Publication.kind, key=key_of(index, next_day))
    _, in_force = days_of(view, found.fact.basket)
    is_too_late = later and decided and later[0].entry < decided[0].entry
    if is_too_late or in_force > (terminated_on(view, index) or date.max):
        return None
    figures = (
        f.fact for kind in (Closes, Rates) for f in view.all(kind, first=day + DAY, last=in_force)
    )
    unknown = [Withdrawal(fact.kind, fact.filing().key or "") for fact in figures]
    return in_force, snapshots_of(
        opened(WhatIf(view, unknown) if unknown else view, index, in_force)
    )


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
