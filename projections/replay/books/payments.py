"""A payment in cash, entered in every book at once. Nearly every adjustment is one of these."""

from collections.abc import Sequence

from projections.replay.books.book import Book
from projections.replay.results import Applied, Cause, Move
from rules.numbers import ZERO
from rules.treatments.adjustment import Adjustment, Payout


def pay(
    books: Sequence[Book], cause: Cause, adjustment: Adjustment, security: str, payout: Payout
) -> None:
    market, is_regular = books[0].market, payout.is_regular
    quoted_in, has_pocket = market.currency(security), market.definition.cash_pocket
    for book in books:
        variant, currency, holdings = book.variant, book.currency, book.holdings
        amount = payout.net if variant in payout.net_in else payout.gross
        paid = amount * holdings.units[security]
        moves: tuple[Move, ...] = ()
        difference = income = ZERO
        if is_regular:
            income = paid * market.dividend_rate(quoted_in, currency)
            book.income += income
        else:
            withheld = payout.gross * holdings.units[security] - paid
            book.withheld += withheld * market.rate(quoted_in, currency)
        if amount and (book.deducts_dividends or not is_regular):
            cum = book.price(security)
            price = book.set_price(security, cum - amount)
            before = after = holdings.lines[security]
            if has_pocket:
                book.cash += paid * market.rate(quoted_in, currency)
            elif book.is_standard:
                after = book.hold(security, before.with_shares(before.shares * cum / price))
            else:
                difference -= paid * market.rate(quoted_in, currency)
                book.value += difference
            moves = (Move(security, cum, price, before, after),)
        book.applied.append(
            Applied(variant, currency, cause, adjustment, moves, difference, income)
        )
