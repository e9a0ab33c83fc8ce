"""One index, taken from each close through the next open to the next close."""

from datetime import date, timedelta

from msgspec import Struct, field

from ledger.events.fact import key_of
from ledger.events.indices import BasketRecord, Rebase
from projections.companies.index_records import origin_of
from projections.indices import Methodology
from projections.replay.books import baskets
from projections.replay.books.book import Book, BookState
from projections.replay.books.day_book import pay
from projections.replay.books.market import IndexMarket, MarketState, ReferenceData
from projections.replay.engine import stopped
from projections.replay.engine.agenda import Agenda, Due
from projections.replay.engine.dividends import sorted_out
from projections.replay.engine.errors import FAULTS, attributed_to, calculation_error
from projections.replay.engine.inbox import Inbox, Unread
from projections.replay.engine.pending_basket import PendingBasket, PendingState
from projections.replay.engine.steps import take_step
from projections.replay.feed import Announced, Inputs
from projections.replay.results import Cause, Day, Opening
from rules.actions.catalogue import Stage
from rules.baskets import Basket
from rules.numbers import exact
from rules.problems import Refusal
from rules.treatments import continuity
from rules.treatments.plans import steps_of

LOOK_BACK = timedelta(days=400)
"""How long before the base date a replay starts, for last closes and for waiting announcements."""
_AFTER_THE_CLOSE = Stage.CLOSE + 1


class RunState(Struct):
    """Everything that a run carries from one date to the next."""

    through: date
    books: list[BookState]
    market: MarketState
    unread: Unread = field(default_factory=Unread)
    waiting: list[Due] = field(default_factory=list)
    pending: list[PendingState] = field(default_factory=list)


class Run:
    def __init__(
        self, reference: ReferenceData, rules: Methodology, state: RunState | None
    ) -> None:
        self._view, self.rules, self.index = reference.view, rules, rules.launch.id
        state = state or _first_state(reference, rules)
        self.through = state.through
        self.market = IndexMarket(reference, rules, state.market)
        self.inbox = Inbox(reference.view, self.index, state.unread)
        self.agenda = Agenda(state.waiting)
        self.books = [Book(self.market, book) for book in state.books]
        for book, saved in zip(self.books, state.books, strict=True):
            if saved.holds_as_the_first:
                book.share(self.books[0].holdings)
        self.pending = [PendingBasket(self.market, basket) for basket in state.pending]
        self.openings: list[Opening] = []

    def state(self) -> RunState:
        return RunState(
            self.through,
            [book.state(self.books[0]) for book in self.books],
            self.market.state,
            self.inbox.unread,
            self.agenda.waiting,
            [basket.state() for basket in self.pending],
        )

    @property
    def is_idle(self) -> bool:
        """Before the base date, a day with no news and nothing waiting changes nothing."""
        return self.through < self.rules.launch.base_date and not (
            self.inbox.unread.actions or self.agenda.waiting or self.market.state.new_closes
        )

    def receive(self, day: date, inputs: Inputs) -> None:
        """Take in the next date, whether or not it is a calculation day."""
        self.through = day
        self.market.receive(day, inputs)
        self.inbox.receive(day, inputs.actions)

    @exact
    def open(self, day: date) -> None:
        market, news, earlier = self.market, self.inbox.take(), self.market.definition
        market.begin(day)
        for book in self._every_book():
            book.begin()
        if market.definition is not earlier:
            self._change_methodology()
        for entry, rebase in news.rebases:
            self._rebase(entry, rebase)
        due = self._baskets_due(news.baskets) if news.baskets or self.pending else []
        market.basket = origin_of(self._view, due[-1].basket, self.rules) if due else None
        priced, barred = stopped.at_a_basket(due[-1], self.books[0]) if due else ([], set())
        actions, dividends = sorted_out(news.actions, self.books, self.pending, self.agenda)
        self.agenda.begin(day, self._planned(actions) + priced)
        if due:
            self._take_steps(before=Stage.BASKET)
            self._rebalance(due, barred)
        if dividends:
            self._take_steps(before=Stage.CASH)
            pay(self.books, dividends)
        self._take_steps(before=Stage.CLOSE)
        self.openings = self._settled()
        for basket in self.pending:
            basket.after_the_open(self.books)

    @exact
    def close(self) -> Day | None:
        """The day's result; None before the base date."""
        market, lead = self.market, self.books[0]
        market.begin_closing()
        untraded = lead.holdings.untraded(market.todays_closes)
        for due in stopped.valuations(untraded, market) if untraded else ():
            self.agenda.add(due)
        self._take_steps(before=_AFTER_THE_CLOSE)
        for book in self.books if untraded else ():
            book.deduct_unpriced_dividends(untraded)
        closes, posted = market.todays_closes, market.post_closes()
        for book in self._every_book():
            book.take_closes(posted)
        if not market.is_live:
            if market.day < self.rules.launch.base_date:
                return None
            self._launch()
        for book in self.books[1:]:
            if book.holdings is not lead.holdings and book.holdings.lines == lead.holdings.lines:
                book.share(lead.holdings)
        try:
            marks = tuple([book.close() for book in self.books])
        except FAULTS as fault:
            raise calculation_error(market, None, fault) from None
        holdings = lead.holdings
        return Day(
            self.index,
            market.day,
            marks,
            [record for book in self.books for record in book.records()],
            self.openings,
            holdings.members,
            closes,
            {s: market.last_traded(s) for s in (holdings.absent() if closes else holdings.lines)},
            market.stale_rates(holdings.vectors),
        )

    def _every_book(self) -> list[Book]:
        return self.books + [basket.shadow for basket in self.pending if basket.shadow]

    def _change_methodology(self) -> None:
        definition = self.market.definition
        cause = Cause(self.rules.entries[definition.effective], self.index, "methodology")
        adjustment = continuity.new_methodology(definition.rulebook)
        for book in self._every_book():
            book.follow_the_rulebook()
            holdings = book.arranged(dict(book.holdings.lines))  # Its rounding may differ.
            book.record(cause, adjustment, (), book.replace(holdings, book.cash))

    def _rebase(self, entry: int, rebase: Rebase) -> None:
        cause = Cause(entry, f"rebase of {rebase.effective}", "rebase")
        for book in self.books:
            published = rebase.levels.get(f"{book.variant} {book.currency}")
            if published is not None and self.market.is_live:
                book.apply(
                    cause, continuity.rebase(self.market.rulebook, book.opening_level, published)
                )

    def _baskets_due(self, decided: list[tuple[int, Basket]]) -> list[PendingBasket]:
        for entry, basket in decided:
            if basket.effective > self.rules.launch.base_date:
                self.pending.append(PendingBasket(self.market, PendingState(entry, basket)))
        for pending in self.pending:
            with attributed_to(self.market, pending.cause):
                pending.fix(self.books[0])
        return sorted([c for c in self.pending if c.is_due], key=lambda c: c.basket.effective)

    def _planned(self, actions: Announced) -> list[Due]:
        planned: list[Due] = []
        market, lead = self.market, self.books[0]
        market.going_ex = [a for _, a in actions if (a.ex_date or date.max) <= market.day]
        for entry, action in actions:
            try:
                for step in steps_of(action, lead):
                    planned.append(Due(entry, step))
            except FAULTS as fault:
                if lead.holding(action.security) or self._opens_with(action.security):
                    cause = Cause(entry, action.id, action.type, action.security)
                    raise calculation_error(self.market, cause, fault) from None
        return planned

    def _take_steps(self, before: int) -> None:
        for due in self.agenda.before(before) if self.agenda.has_steps_today else ():
            try:
                take_step(due, self.books, self.pending, self.agenda)
            except FAULTS as fault:
                if self.market.is_live:
                    raise calculation_error(self.market, due.cause, fault) from None

    def _rebalance(self, due: list[PendingBasket], barred: set[str]) -> None:
        """A later basket ends the implementation of an earlier one."""
        *overtaken, latest = due
        with attributed_to(self.market, latest.cause):
            latest.implement(self.books, self.agenda.frozen(), barred)
        self.pending = [c for c in self.pending if not (c.is_done or c in overtaken)]

    def _settled(self) -> list[Opening]:
        if not (self.market.is_live and any(book.is_touched for book in self.books)):
            return []
        try:
            return [book.settle() for book in self.books]
        except FAULTS as fault:
            moved = [each.cause for each in self.books[0].applied if each.moves]
            raise calculation_error(self.market, moved[-1] if moved else None, fault) from None

    def _launch(self) -> None:
        entry, basket = self._opening_basket()
        with attributed_to(self.market, Cause(entry, "the opening basket", "basket")):
            for book in self.books:
                baskets.launch(book, basket)

    def _opens_with(self, security: str) -> bool:
        members = () if self.market.is_live else self._opening_basket()[1].members
        return any(member.security == security for member in members)

    def _opening_basket(self) -> tuple[int, Basket]:
        base_date = self.rules.launch.base_date
        found = self._view.get(BasketRecord, key_of(self.index, base_date))
        if found is None:
            raise Refusal.because(
                f"{self.index} has no opening basket",
                f"Import a baskets table with rows effective on its base date, {base_date}.",
                f"entry {self.rules.entries[None]}",
            )
        return found.entry, found.fact.basket


def _first_state(reference: ReferenceData, rules: Methodology) -> RunState:
    index = rules.launch
    books = [BookState(v, currency) for currency in index.currencies for v in index.variants]
    start = index.base_date - LOOK_BACK
    return RunState(start, books, MarketState.on(reference.view, index.sources, start))
