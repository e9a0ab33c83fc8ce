"""Which of a day's ordinary dividends an index takes together, and which it needs at all."""

from collections.abc import Sequence

from projections.replay.books.book import Book
from projections.replay.books.payments import Column
from projections.replay.engine.agenda import Agenda
from projections.replay.engine.pending_basket import PendingBasket
from projections.replay.feed import Announced


def sorted_out(
    actions: Announced, books: Sequence[Book], pending: Sequence[PendingBasket], agenda: Agenda
) -> tuple[Announced, Column | None]:
    """The actions to plan step by step, and the members' dividends if none of those has to wait its
    turn. A dividend of another stock is left out, unless the index may need that stock's price."""
    market, held = books[0].market, books[0].holdings.lines
    closes = market.todays_closes
    if closes is None or market.basket:
        return actions, None
    others = [found for found in actions if found[1].type != "cash_dividend"]
    involved = closes.untraded.union(*[book.carried for book in books])
    if others or agenda.waiting or pending:
        involved |= _named(others, pending, agenda)
    together: Announced = []
    quoted, day = closes.positions, market.day
    for found in actions:
        action = found[1]
        if action.type != "cash_dividend":
            continue
        is_plain = action.ex_date == day and not (action.after or action.connect_reopens)
        if action.security in involved or action.security not in quoted:
            is_plain = False
        elif action.security not in held:
            continue
        (together if is_plain else others).append(found)
    is_alone = not (
        others and any(a.type == "cash_dividend" and a.security in held for _, a in others)
    )
    column = (
        market.dividends.column(together, market, market.price) if together and is_alone else None
    )
    return (others, column) if column else (others + together, None)


def _named(actions: Announced, pending: Sequence[PendingBasket], agenda: Agenda) -> set[str]:
    """The stocks that something else may happen to today."""
    others = [action for _, action in actions] + [due.step.action for due in agenda.waiting]
    named = {security for each in others for security in (each.security, each.other) if security}
    return named.union(*(basket.members for basket in pending if basket.by_weight))
