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
from rules.treatments.membership import spin_off_prices, target_weights
from rules.treatments.shares.dilution import carried_lines
from rules.treatments.situation import worth_in


class PendingState(Struct):
    entry: int
    basket: Basket
    is_fixed: bool = False
    weights: dict[str, Decimal] | None = None
    shadow: BookState | None = None
    days_done: int = 0
    paths: list[dict[str, Decimal]] = field(default_factory=list)
    """For each book, the weights that it last moved to."""
    spin_offs: list[str] = field(default_factory=list)
    """The actions that the weights have followed."""
    prices: dict[str, Decimal] = field(default_factory=dict)
    """What those gave to the new companies, which may not trade before they join."""


class PendingBasket:
    """From the selection day's close, actions apply to it too: to its target weights, or to a
    shadow book that holds its shares."""

    def __init__(self, market: IndexMarket, state: PendingState) -> None:
        self._market, self._state = market, state
        self.basket = state.basket
        self.cause = Cause(state.entry, f"basket of {state.basket.effective}", "basket")
        self.shadow = Book(market, state.shadow, self.basket.effective) if state.shadow else None

    def state(self) -> PendingState:
        self._state.shadow = self.shadow.state() if self.shadow else None
        return self._state

    @property
    def is_due(self) -> bool:
        return self.basket.effective <= self._market.day

    @property
    def is_done(self) -> bool:
        return self._state.days_done >= self.basket.days

    @property
    def members(self) -> Collection[str]:
        """As the actions since its selection have left them."""
        if self.shadow:
            return self.shadow.holdings.members
        return self._state.weights or {member.security for member in self.basket.members}

    @property
    def by_weight(self) -> bool:
        return self._state.weights is not None

    def fix(self, lead: Book) -> None:
        """Take the decision's figures, at the first open after the close that they are from."""
        basket, state = self.basket, self._state
        if state.is_fixed or (basket.selected and basket.selected >= self._market.day):
            return
        state.is_fixed = True
        if basket.by_weight and not basket.fix_shares:
            state.weights = baskets.target_weights(basket)
        elif basket.selected:
            lines = baskets.typed_lines(basket, self._market.definition)
            if basket.by_weight:
                weights = baskets.target_weights(basket)
                lines = baskets.weighted_lines(lead, weights, lines, lead.value)
            lines |= carried_lines(lines, basket.effective, lead)
            shadow = BookState("price", lead.currency, lines, dict(lead.carried))
            self.shadow = Book(self._market, shadow, basket.effective)

    def follow(self, step: Step, lead: Book) -> None:
        """Carry a step into the target weights, before the books take it."""
        state = self._state
        if state.weights is None:
            return
        if step.treatment == spin_off_prices.price_at_the_close.name:
            self._follow_spin_off(step, lead)
        elif step.security in state.weights:
            state.weights = dict(target_weights.after_departure(state.weights, step, lead))

    def implement(
        self, books: Sequence[Book], frozen: Collection[str], barred: Collection[str]
    ) -> None:
        """Today's part of the move. Frozen lines stay as they are, and barred ones stay out."""
        state, definition = self._state, self._market.definition
        state.days_done += 1
        words = "a new basket"
        if self.basket.days > 1:
            words += f", day {state.days_done} of {self.basket.days}"
        typed = baskets.typed_lines(self.basket, definition)
        lines = self.shadow.holdings.lines if self.shadow else typed
        if self.shadow or barred:
            lines = {line: held for line, held in lines.items() if self._may_join(line, barred)}
        unquoted = {s: p for s, p in state.prices.items() if self._market.price(s) is None}
        if prices := self.shadow.carried if self.shadow else unquoted:
            for book in books:
                book.adopt_prices(prices, self.members)
        as_typed = state.weights is None and definition.formula == "divisor" and not frozen
        if shared := books[0].arranged(lines) if as_typed else None:
            shared.is_shared = True
        paths = [self._next_weights(n, book, barred) for n, book in enumerate(books)]
        for book, weights in zip(books, paths, strict=True):
            holdings = shared or book.arranged(self._fitted(book, lines, weights, frozen))
            baskets.install(book, self.cause, holdings, words)
        state.paths = paths

    def after_the_open(self, books: Sequence[Book]) -> None:
        """Once a member has gone, the path runs on from the opening weights (Solactive 2.3.1)."""
        if self._state.paths and books[0].today.has_lost_a_member():
            self._state.paths = [_normalised(baskets.current_weights(book)) for book in books]

    def _follow_spin_off(self, step: Step, lead: Book) -> None:
        """A parent shares its weight with all that it spins off on one day (Solactive 2.3.2)."""
        state, parent = self._state, step.security
        weights = state.weights or {}
        is_held = any(parent in each for each in (weights, *state.paths))
        if not is_held or step.action.id in state.spin_offs:
            return
        if (parts := spin_off_prices.parts_at_the_open(step.action, lead)) is None:
            return
        siblings = spin_off_prices.spun_off_with(step.action, lead)
        state.spin_offs += [each.id for each in siblings]
        for each in (each for each in siblings if each.other and parts.get(each.other)):
            child = each.other or ""
            value = parts[child] * lead.today.issued(parent) / each.ratio
            state.prices[child] = worth_in(value, parent, child, self._market)
        state.paths = [target_weights.after_spin_offs(path, parent, parts) for path in state.paths]
        ineligible = (each.other or "" for each in siblings if each.eligible is False)
        staying = target_weights.without(parts, *ineligible)
        state.weights = target_weights.after_spin_offs(weights, parent, staying)

    def _may_join(self, line: str, barred: Collection[str]) -> bool:
        """Under Solactive 2.3.2, a line that an action brought in must have traded."""
        market = self._market
        return line not in barred and (
            market.rulebook.spin_offs.untraded_joins_basket
            or market.last_traded(line) is not None
            or any(member.security == line for member in self.basket.members)
            or not any(each.action.type == "spin_off" for each in market.account(line).issues)
        )

    def _next_weights(self, n: int, book: Book, barred: Collection[str]) -> dict[str, Decimal]:
        """Equal steps to the target, from today's weights again if a line has joined."""
        state = self._state
        if state.weights is None:
            return {}
        target = _normalised({s: w for s, w in state.weights.items() if self._may_join(s, barred)})
        days_left = self.basket.days - state.days_done + 1
        if days_left == 1:
            return target
        is_on_path = state.paths and state.paths[n].keys() == book.holdings.members
        start = state.paths[n] if is_on_path else baskets.current_weights(book)
        start = _normalised(target_weights.without(start, *barred))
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
