"""What an index has been told and has not yet acted on: actions, baskets and rebases."""

from datetime import date

from msgspec import Struct, field

from ledger.events.actions import Exemption
from ledger.events.indices import BasketRecord, Rebase
from ledger.view import View
from projections.replay.feed import Announced
from rules.baskets import Basket


class Unread(Struct):
    """Each with its entry."""

    actions: Announced = field(default_factory=list)
    baskets: list[tuple[int, Basket]] = field(default_factory=list)
    rebases: list[tuple[int, Rebase]] = field(default_factory=list)


class Inbox:
    def __init__(self, view: View, index: str, unread: Unread) -> None:
        self._view, self._index, self.unread = view, index, unread
        self._exempt = {found.fact.action for found in view.all(Exemption, index=index)}
        self._expected: dict[date | None, Unread] = {}

    def expect(self, first: date, last: date) -> None:
        """Read the index's own inputs for a range of dates."""
        expected = self._expected
        expected.clear()
        for basket in self._view.all(BasketRecord, index=self._index, first=first, last=last):
            on_its_day = expected.setdefault(basket.fact.filing().day, Unread())
            on_its_day.baskets.append((basket.entry, basket.fact.basket))
        for rebase in self._view.all(Rebase, index=self._index, first=first, last=last):
            on_its_day = expected.setdefault(rebase.fact.effective, Unread())
            on_its_day.rebases.append((rebase.entry, rebase.fact))

    def receive(self, day: date, actions: Announced) -> None:
        exempt, index = self._exempt, self._index
        if exempt:
            actions = [found for found in actions if found[1].id not in exempt]
        self.unread.actions += [f for f in actions if not f[1].indices or index in f[1].indices]
        if own := self._expected.get(day):
            self.unread.baskets += own.baskets
            self.unread.rebases += own.rebases

    def take(self) -> Unread:
        unread, self.unread = self.unread, Unread()
        return unread
