"""Taking one step: its treatment applied to each book that it concerns."""

from collections.abc import Sequence

from projections.replay.books.book import Book
from projections.replay.books.day_book import pay
from projections.replay.books.payments import Column, Payment
from projections.replay.engine.agenda import Agenda, Due
from projections.replay.engine.pending_basket import PendingBasket
from rules.actions.catalogue import Stage
from rules.problems import Refusal
from rules.treatments.adjustment import Adjustment, Step
from rules.treatments.membership.additions import join
from rules.treatments.membership.moves import followed
from rules.treatments.situation import TREATMENTS, Treatment

_MOVES_A_PRICE = (Stage.CASH, Stage.ENTITLEMENTS, Stage.SPLITS, Stage.DISCRETION)
_ORDINARY = "cash_dividend"


def take_step(
    due: Due, books: Sequence[Book], pending: Sequence[PendingBasket], agenda: Agenda
) -> None:
    lead = books[0]
    due = Due(due.entry, step := followed(due.step, lead))
    treatment = TREATMENTS[step.treatment]
    for book in books:
        book.post_payments()
    for basket in pending:
        basket.follow(step, lead)
    is_taken = step.security in lead.holdings.lines or not treatment.members_only
    adjustment = _adjust(due, treatment, books) if is_taken else None
    if not is_taken and treatment.stage in _MOVES_A_PRICE and _needs_a_price(step, lead, pending):
        _reprice(due, treatment, books)
    for shadow in (basket.shadow for basket in pending if basket.shadow):
        if treatment is join or (treatment.members_only and shadow.holding(step.security)):
            in_shadow = _adjust_shadow(due, treatment, shadow)
            adjustment, is_taken = adjustment if is_taken else in_shadow, True
    if is_taken and adjustment is None:
        agenda.waiting.append(due)
    for follow_up in adjustment.then if adjustment else ():
        agenda.add(Due(due.entry, follow_up))


def _adjust(due: Due, treatment: Treatment, books: Sequence[Book]) -> Adjustment | None:
    step, cause = due.step, due.cause
    first = treatment.treat(step, books[0])
    if first and first.payout:
        for book in books:
            about = (step.security, book.market.currency(step.security), book.price(step.security))
            pay([book], Column([Payment(due.entry, step.action, *about, first.payout, first)]))
            book.post_payments()
    elif first:
        for book in books:
            adjustment = first if book is books[0] else treatment.treat(step, book)
            if adjustment and (book.holding(step.security) or _has_effect(adjustment)):
                book.apply(cause, adjustment)
    return first


def _has_effect(adjustment: Adjustment) -> bool:
    return bool(
        adjustment.changes or adjustment.points or adjustment.reinvested or adjustment.income
    )


def _adjust_shadow(due: Due, treatment: Treatment, shadow: Book) -> Adjustment | None:
    """A pending basket takes the changes in shares and members, and earns no cash."""
    adjustment = treatment.treat(due.step, shadow)
    if adjustment and adjustment.payout:
        shadow.reprice(due.cause, due.step.security, adjustment)
    elif adjustment:
        shadow.apply(due.cause, adjustment)
    return adjustment


def _needs_a_price(step: Step, lead: Book, pending: Sequence[PendingBasket]) -> bool:
    """A non-member may join at its adjusted price, today or before it trades again. But one with a
    target weight shares that out with what it spins off, from its price before."""
    closes = lead.market.todays_closes
    if closes is None or not closes.has_trade(step.security):
        return True
    is_weighed = any(each.by_weight and step.security in each.members for each in pending)
    return is_weighed if step.action.type == _ORDINARY else not (is_weighed and step.action.other)


def _reprice(due: Due, treatment: Treatment, books: Sequence[Book]) -> None:
    step = due.step
    try:
        for book in books:
            adjustment = treatment.treat(step, book)
            if adjustment:
                book.reprice(due.cause, step.security, adjustment)
    except Refusal:
        # A non-member's fault must not stop the index, but nor may it join at the wrong price.
        closes = books[0].market.todays_closes
        if closes and closes.has_trade(step.security):
            return
        books[0].market.doubt(step.security)
        for book in books:
            book.carried.pop(step.security, None)
            book.adjusted.pop(step.security, None)
