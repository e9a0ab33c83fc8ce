"""A basket between its decision and its last day of implementation."""

from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal

from msgspec import Struct, field

from projections.replay.books import baskets
from projections.replay.books.book import Book, BookState
from projections.replay.books.market import IndexMarket
from projections.replay.results import Cause
from rules.baskets import Basket
from rules.numbers import ONE, ZERO
from rules.treatments.adjustment import Step
from rules.treatments.membership.coming import carried_weights


class PendingState(Struct):
    entry: int
    basket: Basket
    is_struck: bool = False
    weights: dict[str, Decimal] | None = None
    shadow: BookState | None = None
    days_done: int = 0
    paths: list[dict[str, Decimal]] = field(default_factory=list)
    """For each book, the weights that it last moved to."""


class PendingBasket:
    """From the selection day's close, actions apply to it too: to its target weights, or to a
    shadow book that holds its shares."""

    def __init__(self, market: IndexMarket, state: PendingState) -> None:
        self._market, self._state = market, state
        self.basket = state.basket
        self.cause = Cause(state.entry, f"basket of {state.basket.effective}", "basket")
        self.shadow = Book(market, state.shadow) if state.shadow else None

    def state(self) -> PendingState:
        self._state.shadow = self.shadow.state() if self.shadow else None
        return self._state

    @property
    def is_due(self) -> bool:
        return self.basket.effective <= self._market.day

    @property
    def is_done(self) -> bool:
        return self._state.days_done >= self.basket.days

    def strike(self, lead: Book) -> None:
        """Take the decision's figures, at the first open after the close that they are from."""
        basket, state = self.basket, self._state
        if state.is_struck or (basket.selected and basket.selected >= self._market.day):
            return
        state.is_struck = True
        if basket.by_weight and not basket.fix_shares:
            state.weights = baskets.target_weights(basket)
        elif basket.selected:
            lines = baskets.typed_lines(basket, self._market.definition)
            if basket.by_weight:
                weights = baskets.target_weights(basket)
                lines = baskets.weighted_lines(lead, weights, lines, lead.value)
            shadow = BookState("price", lead.currency, lines, dict(lead.carried))
            self.shadow = Book(self._market, shadow)

    def follow(self, step: Step, lead: Book) -> None:
        weights = self._state.weights
        if weights and step.security in weights:
            self._state.weights = dict(carried_weights(weights, step, lead))

    def implement(self, books: Sequence[Book], frozen: Collection[str]) -> None:
        """Today's part of the move."""
        state, definition = self._state, self._market.definition
        state.days_done += 1
        words = "a new basket"
        if self.basket.days > 1:
            words += f", day {state.days_done} of {self.basket.days}"
        lines = self._lines(books[0])
        as_typed = state.weights is None and definition.formula == "divisor" and not frozen
        if shared := books[0].arranged(lines) if as_typed else None:
            shared.is_shared = True
        paths = [self._next_weights(n, book) for n, book in enumerate(books)]
        for book, weights in zip(books, paths, strict=True):
            holdings = shared or book.arranged(self._fitted(book, lines, weights, frozen))
            baskets.install(book, self.cause, holdings, words)
        state.paths = paths

    def _lines(self, lead: Book) -> baskets.Lines:
        typed = baskets.typed_lines(self.basket, self._market.definition)
        if self.shadow is None:
            return typed
        # A line that an action brought in stays out if it has not traded (Solactive 2.3.2).
        lines = self.shadow.holdings.lines.items()
        return {line: held for line, held in lines if line in typed or self._has_traded(line)}

    def _has_traded(self, security: str) -> bool:
        return self._market.last_traded(security) is not None

    def _next_weights(self, n: int, book: Book) -> dict[str, Decimal]:
        """Equal steps to the target, from today's weights again if the members have changed."""
        state = self._state
        if state.weights is None:
            return {}
        typed = {member.security for member in self.basket.members}
        target = _normalised(
            {
                line: w
                for line, w in state.weights.items()
                if line in typed or self._has_traded(line)
            }
        )
        days_left = self.basket.days - state.days_done + 1
        if days_left == 1:
            return target
        is_on_path = state.paths and state.paths[n].keys() == book.holdings.members
        start = state.paths[n] if is_on_path else _normalised(baskets.current_weights(book))
        return {
            line: start.get(line, ZERO)
            + (target.get(line, ZERO) - start.get(line, ZERO)) / days_left
            for line in sorted({*start, *target})
        }

    def _fitted(
        self,
        book: Book,
        lines: baskets.Lines,
        weights: Mapping[str, Decimal],
        frozen: Collection[str],
    ) -> baskets.Lines:
        """One book's new lines. Frozen ones stay as they are, and the others share the rest."""
        kept = {line: held for line, held in book.holdings.lines.items() if line in frozen}
        worth = book.total() + book.cash - sum(map(book.value_of, kept))
        if self._state.weights is not None:
            free = {line: weight for line, weight in weights.items() if line not in kept}
            return baskets.weighted_lines(book, free, lines, worth) | kept
        lines = {line: held for line, held in lines.items() if line not in kept}
        if self._market.definition.formula == "standard":
            lines = baskets.worth_exactly(book, lines, worth)
        return lines | kept


def _normalised(weights: Mapping[str, Decimal]) -> dict[str, Decimal]:
    total = sum(weights.values()) or ONE
    return {line: weight / total for line, weight in weights.items()}
