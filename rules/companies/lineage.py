"""The shares that a company issues for another's, and so what each came from and became."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from attrs import frozen
from msgspec import structs

from rules.actions.terms import Action
from rules.companies.basis import ShareBasis
from rules.numbers import ONE, ZERO

_FOUNDING = ("spin_off", "stock_dividend", "line_change")


@frozen
class ShareIssue:
    """Shares of the action's `other` that go to the holders of its `security`."""

    action: Action
    day: date
    """The first day on which they count."""
    stake: Decimal = ONE
    """The part of the other company's shares that they are for."""
    earlier_stake: Decimal = ZERO
    """The part that the issuer already had, by earlier issues."""

    @property
    def is_founding(self) -> bool:
        """It adds to no count. It only gives one to a company that has none."""
        return self.action.type in _FOUNDING

    @property
    def is_final(self) -> bool:
        return self.earlier_stake + self.stake == ONE


def share_issues(
    actions: Sequence[Action], delivered: Callable[[Action], date]
) -> Iterator[ShareIssue]:
    """From the actions, by day, that name one company as the other party."""
    stakes: dict[str, Decimal] = {}
    for action in actions:
        if action.type in (*_FOUNDING, "conversion"):
            yield ShareIssue(action, delivered(action))
        elif action.type == "takeover" and action.new and action.unconditional is not False:
            day = delivered(action)
            # The results of one offer are cumulative, and the rest follows at the delisting.
            rest = [(max(day, action.delisting_date), ONE)] if action.delisting_date else []
            for due, stake in dict([(day, action.stake or ONE), *rest]).items():
                earlier = stakes.get(action.security, ZERO)
                if stake > earlier:
                    stakes[action.security] = stake
                    yield ShareIssue(action, due, stake - earlier, earlier)


def is_spin_off(action: Action) -> bool:
    return action.type in ("spin_off", "stock_dividend") and action.other is not None


def follows_its_company(action: Action) -> bool:
    """A delisting does not, nor a loss of eligibility. Each is often that of the line just left."""
    if action.type == "removal":
        return action.cause not in ("ineligible", "china_connect")
    return action.type in ("takeover", "conversion", "bankruptcy", "addition", "freeze")


def on_its_new_line(action: Action, move: Action, old_line: ShareBasis) -> Action:
    """An action whose subject or other party is exchanged by `move`, with its terms restated for
    the shares of the new line."""
    assert move.other
    ratio = move.ratio * old_line.splits(action.terms_day, move.terms_day)
    is_subject = action.security == move.security
    scaled = {"shares": ratio} if is_subject != (action.type == "takeover") else {}
    if is_subject:
        scaled |= {"amount": 1 / ratio, "price": 1 / ratio, "old": ratio}
    else:
        scaled |= {"new": ratio}
    terms = {name: v * factor for name, factor in scaled.items() if (v := getattr(action, name))}
    if is_subject:
        currency = action.currency or old_line.currency
        return structs.replace(action, security=move.other, currency=currency, **terms)
    return structs.replace(action, other=move.other, **terms)
