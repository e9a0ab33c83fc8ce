"""One index, taken from each close through the next open to the next close."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from decimal import Decimal, DecimalException

from msgspec import Struct, field

from ledger.events.actions import Exemption
from ledger.events.fact import Recorded, key_of
from ledger.events.indices import BasketRecord, Rebase
from ledger.events.market import Rates
from projections.indices import Methodology
from projections.replay.engine import baskets
from projections.replay.engine.agenda import Agenda, Due
from projections.replay.engine.book import Book, BookState
from projections.replay.engine.holdings import Valued
from projections.replay.engine.market import IndexMarket, MarketState, Reference
from projections.replay.engine.rebalancing import Coming, ComingState
from projections.replay.engine.steps import take_step
from projections.replay.feed import Inputs
from projections.replay.results import Cause, Day, Opening
from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.currencies import major
from rules.numbers import exact
from rules.problems import Problem, Refusal
from rules.treatments.adjustment import Adjustment
from rules.treatments.plans import PLANS

LOOK_BACK = timedelta(days=400)
"""How long before the base date a replay starts, for last closes and for waiting announcements."""


class RunState(Struct):
    """Everything that a run carries from one date to the next."""

    through: date
    books: list[BookState]
    market: MarketState = field(default_factory=MarketState)
    actions: list[tuple[int, Action]] = field(default_factory=list)
    """Received, and still to be planned."""
    waiting: list[Due] = field(default_factory=list)
    coming: list[ComingState] = field(default_factory=list)
    rebases: list[tuple[int, Rebase]] = field(default_factory=list)
    opened: date = date.min


class Run:
    def __init__(self, reference: Reference, rules: Methodology, state: RunState | None) -> None:
        self._view, self.rules, self.index = reference.view, rules, rules.launch.id
        self._exempt = {found.fact.action for found in self._view.all(Exemption, index=self.index)}
        state = state or self._first_state()
        self.through = state.through
        self.market = IndexMarket(reference, rules, state.market)
        self.market.day = state.opened
        self.market.follow(rules.on(state.opened))
        self.books = [Book(self.market, book) for book in state.books]
        for book, saved in zip(self.books, state.books, strict=True):
            if saved.holds_as_the_first:
                book.holdings = self.books[0].holdings.copy()
        self.agenda = Agenda(state.waiting)
        self.coming = [Coming(self.market, coming) for coming in state.coming]
        self._actions, self._rebases = state.actions, state.rebases
        self.openings: list[Opening] = []

    def _first_state(self) -> RunState:
        index = self.rules.launch
        books = [BookState(v, currency) for currency in index.currencies for v in index.variants]
        state = RunState(index.base_date - LOOK_BACK, books)
        for source, board in (
            (index.sources.fx, state.market.rates),
            (index.sources.for_dividends, state.market.dividend_rates),
        ):
            for found in self._view.all(Rates, subject=source, last=state.through):
                board.post(found.fact)
        return state

    def state(self) -> RunState:
        return RunState(
            self.through,
            [book.state(self.books[0]) for book in self.books],
            self.market.state,
            self._actions,
            self.agenda.waiting,
            [coming.state() for coming in self.coming],
            self._rebases,
            self.market.day,
        )

    @property
    def is_live(self) -> bool:
        return self.market.day > self.rules.launch.base_date

    @property
    def is_idle(self) -> bool:
        """Before the base date, a day with no news and nothing waiting changes nothing."""
        has_work = self._actions or self.agenda.waiting or self.market.state.new_closes
        return self.through < self.rules.launch.base_date and not has_work

    def expect(self, first: date, last: date) -> None:
        """Read the index's own inputs for a range of dates."""
        self._decided: dict[date, list[Recorded[BasketRecord] | Recorded[Rebase]]] = {}
        for kind in (BasketRecord, Rebase):
            for found in self._view.all(kind, index=self.index, first=first, last=last):
                self._decided.setdefault(found.fact.filing().day or first, []).append(found)  # type: ignore[arg-type]

    def receive(self, day: date, inputs: Inputs) -> None:
        """Take in the next date, whether or not it is a calculation day."""
        self.through = day
        self.market.receive(day, inputs)
        for found in inputs.actions:
            _, action = found
            if action.id not in self._exempt and (
                not action.indices or self.index in action.indices
            ):
                self._actions.append(found)
        for decided in self._decided.get(day, ()):
            if isinstance(decided.fact, Rebase):
                self._rebases.append((decided.entry, decided.fact))
            elif decided.fact.basket.effective > self.rules.launch.base_date:
                state = ComingState(decided.entry, decided.fact.basket)
                self.coming.append(Coming(self.market, state))

    @exact
    def open(self, day: date) -> None:
        market = self.market
        market.day, definition = day, self.rules.on(day)
        is_changed = definition is not market.definition
        if is_changed:
            market.follow(definition)
        if self.is_live:
            market.calendar.require_covers(day)
        for book in self._every_book():
            book.begin()
        if is_changed:
            self._change_methodology()
        self._rebase()
        for coming in self.coming:
            with self._blamed(coming.cause):
                coming.strike(self.books[0])
        due = sorted((c for c in self.coming if c.is_due), key=lambda c: c.basket.effective)
        market.is_rebalancing, market.selected = bool(due), due[-1].basket.selected if due else None
        self.agenda.begin(day, self._planned())
        self._take_steps(before=Stage.BASKET)
        if due:
            self._rebalance(due)
        self._take_steps(before=Stage.CLOSE)
        self._settle()

    @exact
    def close(self) -> Day | None:
        """The day's result; None before the base date."""
        market, lead = self.market, self.books[0]
        self._take_steps(before=Stage.CLOSE + 1)
        closes, posted = market.todays_closes, market.post()
        for book in self._every_book():
            book.take_closes(posted)
        if market.day < self.rules.launch.base_date:
            return None
        if not self.is_live:
            self._launch()
        valued: Valued = []
        try:
            marks = tuple([book.close(valued) for book in self.books])
        except Refusal as refusal:
            raise self._failure(None, refusal) from None
        ladders = lead.holdings.ladders
        untraded = [s for ladder in ladders.values() for s in ladder.absent]
        return Day(
            self.index,
            market.day,
            marks,
            [applied for book in self.books for applied in book.applied],
            self.openings,
            lead.holdings.members,
            closes,
            {s: market.last_traded(s) for s in (untraded if closes else lead.holdings.lines)},
            self._stale_rates(),
        )

    def _every_book(self) -> list[Book]:
        return self.books + [coming.shadow for coming in self.coming if coming.shadow]

    def _planned(self) -> list[Due]:
        planned: list[Due] = []
        lead = self.books[0] if self.is_live or not self._actions else self._opening_book()
        for entry, action in self._actions:
            try:
                for step in PLANS[action.type](action, lead):
                    planned.append(Due(entry, step))
            except (Refusal, DecimalException) as error:
                if lead.holding(action.security):
                    cause = Cause(entry, action.id, action.type, action.security)
                    raise self._failure(cause, error) from None
        self._actions = []
        return planned

    def _opening_book(self) -> Book:
        """What the index will start with: what an announcement before its launch is measured by."""
        lead, basket = self.books[0], self._opening_basket().fact.basket
        lines = baskets.typed_lines(basket, self.market.definition)
        return Book(self.market, BookState(lead.variant, lead.currency, lines, lead.carried))

    def _take_steps(self, before: int) -> None:
        for due in self.agenda.before(before):
            try:
                take_step(due, self.books, self.coming, self.agenda)
            except (Refusal, DecimalException) as error:
                if self.is_live:
                    raise self._failure(due.cause, error) from None

    def _change_methodology(self) -> None:
        definition = self.market.definition
        cause = Cause(self.rules.entries[definition.effective], self.index, "methodology")
        adjustment = Adjustment(definition.rulebook, "divisor", "a change of methodology")
        for book in self._every_book():
            holdings = book.arranged(book.holdings.lines)
            book.record(cause, adjustment, (), book.replace(holdings, book.cash, []))

    def _rebase(self) -> None:
        for entry, rebase in self._rebases:
            cause = Cause(entry, f"rebase of {rebase.effective}", "rebase")
            for book in self.books:
                published = rebase.levels.get(f"{book.variant} {book.currency}")
                if published is not None and self.is_live:
                    book.apply(cause, _continuing_from(published, book))
        self._rebases = []

    def _rebalance(self, due: list[Coming]) -> None:
        with self._blamed(due[-1].cause):
            due[-1].implement(self.books, self.agenda.frozen())
        # A later basket ends the implementation of an earlier one.
        self.coming = [c for c in self.coming if not (c.is_done or c in due[:-1])]

    def _settle(self) -> None:
        self.openings = []
        if self.is_live and any(book.is_touched for book in self.books):
            try:
                self.openings = [book.settle() for book in self.books]
            except Refusal as refusal:
                moved = [each.cause for each in self.books[0].applied if each.moves]
                raise self._failure(moved[-1] if moved else None, refusal) from None

    def _opening_basket(self) -> Recorded[BasketRecord]:
        base_date = self.rules.launch.base_date
        found = self._view.get(BasketRecord, key_of(self.index, base_date))
        if found is None:
            raise Refusal.because(
                f"{self.index} has no opening basket",
                f"Import a baskets table with rows effective on its base date, {base_date}.",
                f"entry {self.rules.entries[None]}",
            )
        return found

    def _launch(self) -> None:
        found = self._opening_basket()
        with self._blamed(Cause(found.entry, "the opening basket", "basket")):
            for book in self.books:
                baskets.launch(book, found.fact.basket)

    def _stale_rates(self) -> dict[str, date]:
        stale = {}
        for quote in self.market.definition.currencies:
            for base in self.books[0].holdings.ladders:
                if base != quote and (day := self.market.fixing(base, quote)[1]) < self.market.day:
                    stale[f"{major(base)[0]}/{major(quote)[0]}"] = day
        return stale

    @contextmanager
    def _blamed(self, cause: Cause) -> Iterator[None]:
        try:
            yield
        except (Refusal, DecimalException) as error:
            raise self._failure(cause, error) from None

    def _failure(self, cause: Cause | None, error: Exception) -> Refusal:
        problems = (
            error.problems
            if isinstance(error, Refusal)
            else [Problem("its figures have no result", "Check them against the source.")]
        )
        lead = f"{self.index} cannot be calculated on {self.market.day}"
        place = f"entry {cause.entry} ({cause.id})" if cause else ""
        return Refusal(
            *(Problem(f"{lead}: {p.cause}", p.remedy, p.place or place) for p in problems)
        )


def _continuing_from(published: Decimal, book: Book) -> Adjustment:
    level = book.closing * book.chain / book.divisor
    return Adjustment(
        book.market.rulebook,
        "correction",
        "the index continues from its published level",
        "points = {published} − {corrected}",
        {"published": published, "corrected": level, "points": published - level},
        points=published - level,
    )
