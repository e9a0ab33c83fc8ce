"""Turning a basket, as it was decided, into a book's holdings."""

from collections.abc import Collection, Mapping
from decimal import Decimal

from projections.replay.books.book import Book
from projections.replay.books.holdings import Holdings
from projections.replay.results import Cause, Move
from rules.baskets import Basket
from rules.definition import Definition
from rules.numbers import ONE, ZERO, rounded
from rules.problems import Refusal
from rules.treatments.adjustment import Adjustment, Holding
from rules.treatments.continuity import rebalance_fee

Lines = dict[str, Holding]
_WORTH_OF_A_POINT = Decimal(10**9)
_NAMES_SHOWN = 8


def typed_lines(basket: Basket, definition: Definition) -> Lines:
    members, places = basket.members, definition.rulebook.rounding.free_float
    if definition.weighting == "price":
        return dict.fromkeys((member.security for member in members), Holding(ONE))
    is_floated = definition.weighting == "free_float"
    return {
        each.security: Holding(
            each.shares or ONE,
            rounded(each.free_float, places) if is_floated and each.free_float else ONE,
            each.cap_factor or ONE,
        )
        for each in members
    }


def target_weights(basket: Basket) -> dict[str, Decimal]:
    return {member.security: member.weight or ZERO for member in basket.members}


def weighted_lines(
    book: Book, weights: Mapping[str, Decimal], factors: Lines, worth: Decimal
) -> Lines:
    """Lines that share `worth` by `weights`, at the book's prices. One priced at zero can take
    no weight."""
    prices = {security: book.price(security) for security, weight in weights.items() if weight}
    total = sum(weights[security] for security, price in prices.items() if price)
    lines = {}
    for security, price in prices.items():
        if price:
            like = (factors.get(security) or book.holding(security) or Holding(ONE)).with_shares(
                ONE
            )
            units = worth * weights[security] / (total * price * book.fx(security))
            lines[security] = like.with_shares(units / like.units)
    return book.scaled(lines, ONE)


def worth_exactly(book: Book, lines: Lines, worth: Decimal) -> Lines:
    value = sum(held.units * book.price(line) * book.fx(line) for line, held in lines.items())
    return book.scaled(lines, worth / value) if value else lines


def launch(book: Book, basket: Basket) -> None:
    """Hold the opening basket at the base date's close, and set the divisor."""
    definition = book.market.definition
    chains = definition.rulebook.dividends.reinvestment == "points"
    leader = "price" if chains and "price" in definition.variants else book.variant
    level, lines = definition.base_levels.get(leader), typed_lines(basket, definition)
    is_standard = definition.formula == "standard"
    if level is None and basket.by_weight:
        raise Refusal.because("a basket of weights cannot start from a divisor", "Give base_level.")
    if level and basket.by_weight:
        worth = level if is_standard else level * _WORTH_OF_A_POINT
        lines = weighted_lines(book, target_weights(basket), lines, worth)
    elif level and is_standard:
        lines = worth_exactly(book, lines, level)
    book.holdings, book.cash = book.arranged(lines), ZERO
    book.begin()
    value = book.snapshot().value
    if level is None:
        book.divisor = definition.base_divisors[leader]
    elif not is_standard:
        book.set_divisor(rounded(value, definition.rulebook.rounding.market_value) / level)
    if leader != book.variant:
        book.chain = definition.base_levels[book.variant] / (level or value / book.divisor)


def install(book: Book, cause: Cause, holdings: Holdings, words: str) -> None:
    """Replace a book's basket at the previous close, for the rebalance fee if there is one."""
    market, old, was = book.market, book.holdings.lines, book.holdings.members
    joining, leaving = holdings.members - was, was - holdings.members
    moves = tuple(
        Move(line, book.price(line), book.price(line), old.get(line), holdings.lines.get(line))
        for line in sorted(joining | leaving)
    )
    fee = market.definition.rebalance_fee
    before = current_weights(book) if fee else {}
    difference = book.replace(holdings, ZERO)
    words += f": {len(holdings.lines)} members{_naming('in', joining)}{_naming('out', leaving)}"
    book.record(cause, Adjustment(market.rulebook, "basket", words), moves, difference)
    if fee:
        after = current_weights(book)
        book.apply(cause, rebalance_fee(market.rulebook, book.opening_level, fee, before, after))


def current_weights(book: Book) -> dict[str, Decimal]:
    book.post_payments()
    values = {security: book.value_of(security) for security in book.holdings.lines}
    total = sum(values.values()) + book.cash
    return {security: value / total for security, value in values.items()}


def _naming(direction: str, lines: Collection[str]) -> str:
    if len(lines) > _NAMES_SHOWN:
        return f"; {len(lines)} {direction}"
    return f"; {direction}: {', '.join(sorted(lines))}" if lines else ""
