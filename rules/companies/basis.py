"""What one share of an earlier day has become."""

from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby

from msgspec import structs

from rules.actions.catalogue import ACTION_TYPES, EXCHANGE_TYPES, Stage
from rules.actions.terms import Action
from rules.calendars import DAY
from rules.companies.records import Records
from rules.numbers import ONE, ZERO

_PER_SHARE = ("amount", "price", "price_high", "dividend_disadvantage")


class ShareBasis:
    """The part of an account that restates a figure for the shares of another day."""

    def __init__(self, records: Records["ShareBasis"], security: str) -> None:
        self._records, self.security = records, security
        self.actions = [each for each in records.actions(security) if each.security == security]
        self._splits = [action for action in self.actions if is_split(action)]
        self._taken_up: dict[str, bool] = {}

    @property
    def currency(self) -> str:
        return self._records.currency(self.security)

    def splits(self, after: date, through: date) -> Decimal:
        """How many shares one held at the close of `after` has become, at no cost."""
        return _growth(self._splits, after, through)

    def splits_since(self, action: Action, through: date) -> Decimal:
        """The same for the shares that an action's terms are for."""
        first = filter(is_split, self.ahead_of(action))
        return self.splits(action.terms_day, through) / growth_of_a_day(first)

    def splits_of_new_shares(self, rights: Action, through: date) -> Decimal:
        """The same for the shares that it gives, which get no bonus that comes beside them."""
        return self.splits_since(rights, through) / growth_of_a_day(self.bonuses_beside(rights))

    def bonuses_beside(self, rights: Action) -> list[Action]:
        same_day = (each for each in self._splits if each.ex_date == rights.ex_date)
        return [] if self.ahead_of(rights) else list(filter(_is_side_by_side, same_day))

    def ahead_of(self, action: Action) -> list[Action]:
        """Its actions of the same ex-date that an action comes `after`."""
        by_id, ahead = {each.id: each for each in self.actions}, []
        while (earlier := by_id.get(action.after or "")) and earlier.ex_date == action.ex_date:
            ahead.append(action := earlier)
        return ahead

    def restated(
        self, action: Action, day: date, split_since: Callable[[str], Decimal] = lambda _: ONE
    ) -> Action:
        """One of its actions, with the terms for both companies' shares at the close of `day`,
        or for what each has been `split_since` into."""
        own = self.splits_since(action, day) * split_since(self.security)
        given = {name: getattr(action, name) for name in _PER_SHARE}
        action = structs.replace(action, **{name: v / own for name, v in given.items() if v})
        if action.other and action.type in EXCHANGE_TYPES:
            others = self._records.account(action.other).splits_since(action, day)
            others *= split_since(action.other)
            if own != others and (action.new or action.type == "line_change"):
                new, old = (action.new or ONE) * others, (action.old or ONE) * own
                return structs.replace(action, new=new, old=old)
        return action

    def price(self, day: date) -> Decimal | None:
        """Its last close, for a share of that day. A new line starts from that of the old one."""
        if found := self._records.last_close(self.security, day):
            return found[0] / self.splits(found[1], day)
        for move in self._records.actions(self.security):
            if move.type == "line_change" and move.other == self.security and move.terms_day < day:
                old = self._records.account(move.security)
                if price := old.price(move.terms_day):
                    price *= self._records.rate(old.currency, self.currency, day)
                    return price / move.ratio / self.splits(move.terms_day, day)
        return None

    def growth(self, after: date, through: date, without: Collection[str] = ()) -> Decimal:
        """What a count is multiplied by from one close to another: by splits, rights and
        buybacks, but not by the actions named."""
        first, last = sorted((after, through))
        between = (each for each in self.actions if first < (each.ex_date or first) <= last)
        scalings = [each for each in between if each.id not in without and self.scales(each)]
        return _growth(scalings, after, through)

    def factor(self, action: Action) -> Decimal:
        """One action's part in the growth of its ex-date."""
        days = action.terms_day, action.terms_day + DAY
        return self.growth(*days) / self.growth(*days, without=[action.id])

    def scales(self, action: Action) -> bool:
        """Whether it changes the count. Nobody takes up rights that are out of the money."""
        if action.type != "rights" or not new_shares(action):
            return bool(new_shares(action))
        if action.id not in self._taken_up:
            cum_day, quoted_in = action.terms_day, self.currency
            offer, close = self.restated(action, cum_day), self.price(cum_day)
            rate = self._records.rate(action.currency or quoted_in, quoted_in, cum_day)
            price = (offer.price_high or offer.price or ZERO) * rate
            self._taken_up[action.id] = close is None or price < close
        return self._taken_up[action.id]


def new_shares(action: Action) -> Decimal:
    """How many shares the action adds to each one held. It is negative if it takes some away."""
    match action.type:
        case "split" | "capital_return":
            return action.ratio - 1
        case "rights" | "stock_dividend" if action.new and not (action.other or action.paid_from):
            return action.ratio
        case "buyback":
            return -(action.fraction or ZERO)
    return ZERO


def is_split(action: Action) -> bool:
    """Whether it changes the number of shares with no cash paid for them, as a bonus issue does."""
    return bool(new_shares(action)) and action.type not in ("rights", "buyback")


def _is_side_by_side(action: Action) -> bool:
    """Entitlements of one day are each for the old shares, and none for another's new ones."""
    return ACTION_TYPES[action.type].stage is Stage.ENTITLEMENTS and not action.after


def _growth(actions: Sequence[Action], after: date, through: date) -> Decimal:
    if through < after:
        return ONE / _growth(actions, through, after)
    factor = ONE
    due = (action for action in actions if after < (action.ex_date or after) <= through)
    for _, same_day in groupby(due, key=lambda action: action.ex_date):
        factor *= growth_of_a_day(same_day)
    return factor


def growth_of_a_day(actions: Iterable[Action]) -> Decimal:
    in_turn, side_by_side = ONE, ONE
    for action in actions:
        if _is_side_by_side(action):
            side_by_side += new_shares(action)
        else:
            in_turn *= 1 + new_shares(action)
    return in_turn * side_by_side
