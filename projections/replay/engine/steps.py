"""Taking one step: its treatment applied to each book that it concerns."""

from collections.abc import Sequence

from projections.replay.books.book import Book
from projections.replay.books.payments import pay
from projections.replay.engine.agenda import Agenda, Due
from projections.replay.engine.pending_basket import PendingBasket
from projections.replay.feed import Announced
from rules.actions.catalogue import Stage
from rules.numbers import ONE
from rules.problems import Refusal
from rules.treatments.adjustment import Adjustment, Step
from rules.treatments.situation import TREATMENTS, Treatment

_MOVES_A_PRICE = (Stage.CASH, Stage.ENTITLEMENTS, Stage.SPLITS, Stage.DISCRETION)
_CAPITAL = Stage.CAPITAL
_ORDINARY = "cash_dividend"


def of_concern(actions: Announced, lead: Book, agenda: Agenda) -> Announced:
    """Without the ordinary dividends of stocks that are not held, cannot join today, and have a
    close. For an index of a small part of the market, those are nearly all of its news."""
    held, closes = lead.holdings.lines, lead.market.todays_closes
    if closes is None or lead.market.is_rebalancing:
        return actions
    others = [action for _, action in actions if action.type != _ORDINARY]
    others += [due.step.action for due in agenda.waiting]
    named, traded = {s for each in others for s in (each.security, each.other)}, closes.positions
    return [
        found
        for found in actions
        if (security := found[1].security) in held or security in named or security not in traded
    ]


def take_step(
    due: Due, books: Sequence[Book], coming: Sequence[PendingBasket], agenda: Agenda
) -> None:
    step, lead = due.step, books[0]
    treatment = TREATMENTS[step.treatment]
    is_taken = step.security in lead.holdings.lines or not treatment.members_only
    adjustment = _adjust(due, treatment, books) if is_taken else None
    if not is_taken and treatment.stage in _MOVES_A_PRICE and _matters_anyway(step, lead, agenda):
        _reprice(due, treatment, books, agenda)
    for basket in coming:
        basket.follow(step, lead)
        if basket.shadow and basket.shadow.holding(step.security) and treatment.members_only:
            in_shadow = _adjust_shadow(due, treatment, basket.shadow)
            adjustment, is_taken = adjustment if is_taken else in_shadow, True
    if not is_taken:
        return
    if adjustment is None:
        agenda.waiting.append(due)
        return
    # Even a count that changes nothing is later news than one that is waiting.
    if adjustment.changes or treatment.stage is _CAPITAL:
        agenda.revise(step, adjustment)
    for follow_up in adjustment.then:
        agenda.add(Due(due.entry, follow_up))


def _adjust(due: Due, treatment: Treatment, books: Sequence[Book]) -> Adjustment | None:
    step, cause = due.step, due.cause
    first = treatment.treat(step, books[0])
    if first and first.payout:
        pay(books, cause, first, step.security, first.payout)
    elif first:
        for book in books:
            adjustment = first if book is books[0] else treatment.treat(step, book)
            if adjustment and (book.holding(step.security) or _has_effect(adjustment)):
                book.apply(cause, adjustment)
    return first


def _has_effect(adjustment: Adjustment) -> bool:
    return bool(adjustment.changes or adjustment.points)


def _adjust_shadow(due: Due, treatment: Treatment, shadow: Book) -> Adjustment | None:
    """A coming basket takes the changes in shares and members, and earns no cash."""
    adjustment = treatment.treat(due.step, shadow)
    if adjustment and adjustment.payout:
        shadow.reprice(due.cause, due.step.security, adjustment)
    elif adjustment:
        shadow.apply(due.cause, adjustment)
    return adjustment


def _matters_anyway(step: Step, lead: Book, agenda: Agenda) -> bool:
    """A non-member may join at its carried price, or have a change of shares waiting."""
    closes = lead.market.todays_closes
    return (
        closes is None or step.security not in closes.positions or agenda.waits_for(step.security)
    )


def _reprice(due: Due, treatment: Treatment, books: Sequence[Book], agenda: Agenda) -> None:
    step = due.step
    try:
        for book in books:
            adjustment = treatment.treat(step, book)
            if adjustment:
                book.reprice(due.cause, step.security, adjustment)
    except Refusal:
        # A non-member's fault must not stop the index, but nor may it join at the wrong price.
        books[0].market.doubt(step.security)
        for book in books:
            book.carried.pop(step.security, None)
            book.adjusted.pop(step.security, None)
        return
    if adjustment and adjustment.share_factor != ONE:
        agenda.revise(step, adjustment)
