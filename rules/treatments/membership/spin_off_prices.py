"""What a spun-off company is worth when it joins, and until it trades."""

from decimal import Decimal

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.companies.lineage import is_spin_off
from rules.numbers import ONE, ZERO
from rules.problems import Refusal
from rules.treatments.adjustment import Adjustment, Change, Step
from rules.treatments.membership.departures import departures_today
from rules.treatments.membership.exchanges import consideration
from rules.treatments.shares.resizing import undeducted_now
from rules.treatments.situation import (
    Market,
    Situation,
    converted,
    nothing,
    term,
    treatment,
    worth_in,
)

_TOPIC = "spin_off"
DEDUCTION = "price = {cum} − {child} × {ratio}"

Parts = dict[str, Decimal]
"""What each company is worth for one share of a parent, the parent itself included."""


def child_of(action: Action) -> str:
    return term(action.other, "other")


def spun_off_with(action: Action, situation: Situation) -> list[Action]:
    """All that the parent distributes on the action's ex-date, that action included."""
    actions = situation.market.account(action.security).actions
    return [each for each in actions if each.ex_date == action.ex_date and is_spin_off(each)]


def entry_price(action: Action, situation: Situation) -> Decimal | None:
    """None for zero. But a parent that leaves at the same open cannot carry the new company's value
    until the close. That is then the estimate, or what the parent's deal leaves of its price."""
    market, settings = situation.market, situation.market.rulebook.spin_offs
    child, parent = child_of(action), action.security
    if (offered := _offered_for(_exit_today(child, market), situation)) is not None:
        return offered
    is_theoretical = action.tradable is False and settings.never_listed == "theoretical"
    leaving = _exit_today(parent, market)
    # The company's own action of the day needs a price to adjust.
    is_adjusted = any(a.security == child for a in market.going_ex)
    if (settings.entry_price == "zero" or is_theoretical) and not (leaving or is_adjusted):
        return None
    if (price := estimate_of(action, situation)) or (
        offered := _offered_for(leaving, situation)
    ) is None:
        return price
    left = situation.price(parent) - undeducted_now(parent, situation) - offered
    unpriced = [a for a in spun_off_with(action, situation) if not situation.holding(child_of(a))]
    return worth_in(max(left, ZERO) / len(unpriced) / action.ratio, parent, child, market)


def _exit_today(line: str, market: Market) -> Action | None:
    """A move to another line is none: that line carries on at the same price."""
    exits = (departure.action for departure in departures_today(line, market))
    return next((action for action in exits if action.type != "line_change"), None)


def _offered_for(deal: Action | None, situation: Situation) -> Decimal | None:
    """What one share gets, if a line leaves by a deal whose terms can be valued."""
    if deal is None or deal.type not in ("takeover", "conversion"):
        return None
    bidder = situation.last_price(deal.other) if deal.new and deal.other else ZERO
    return None if bidder is None else sum(consideration(deal, bidder, situation.market), ZERO)


def estimate_of(action: Action, situation: Situation) -> Decimal | None:
    """One of the other company's shares: a member's own price, the estimate, or its last close."""
    child = child_of(action)
    if action.price is None or situation.holding(child):
        return situation.last_price(child)
    return converted(action.price, action, child, situation.market)


def for_each_parent_share(price: Decimal, action: Action, situation: Situation) -> Decimal:
    return worth_in(price * action.ratio, child_of(action), action.security, situation.market)


@treatment(Stage.CLOSE)
def price_at_the_close(step: Step, situation: Situation) -> Adjustment | None:
    """Makes the two prices agree when the child entered at zero and one of them has no close."""
    action, market, child = step.action, situation.market, child_of(step.action)
    if situation.holding(child) is None or situation.price(child):
        return nothing(market)
    parent_traded = market.close_on(action.security, market.day) is not None
    if (close := market.close_on(child, market.day)) is None:
        # Until one of them trades, the parent's last price still holds the child's value.
        return _theoretical_price(action, situation) if parent_traded else None
    if parent_traded:
        return nothing(market)
    cum, ratio = (
        situation.price(action.security),
        action.ratio / situation.today.issued(action.security),
    )
    value = worth_in(close, child, action.security, market)
    return Adjustment(
        market.rulebook,
        _TOPIC,
        "the parent has no close, so the child's is deducted from its last price",
        DEDUCTION,
        {"cum": cum, "child": value, "ratio": ratio, "price": cum - value * ratio},
        changes=[Change(action.security, cum - value * ratio)],
    )


def _theoretical_price(action: Action, situation: Situation) -> Adjustment:
    """Cboe 6.7 and Solactive 2.1.6.1."""
    market, parent, child = situation.market, action.security, child_of(action)
    cum = situation.price(parent) - undeducted_now(parent, situation) - _siblings(action, situation)
    ratio = action.ratio / situation.today.issued(parent)
    opened = market.open_on(parent, market.day)
    if opened is not None and opened < cum:
        price, remaining = (cum - opened) / ratio, situation.price(parent) - (cum - opened)
        return Adjustment(
            market.rulebook,
            _TOPIC,
            f"{child} has not traded, and takes a theoretical price",
            "price = ({cum} − {parent_open}) ÷ {ratio}",
            {"cum": cum, "parent_open": opened, "ratio": ratio, "price": price},
            # The parent gives the value up, so that a second untraded child cannot take it again.
            changes=[
                Change(child, worth_in(price, parent, child, market)),
                Change(parent, remaining),
            ],
        )
    is_zero_by_rule = market.rulebook.spin_offs.entry_price == "zero" or action.price == ZERO
    if is_zero_by_rule or opened is not None:
        return Adjustment(market.rulebook, _TOPIC, f"{child} cannot be priced, and stays at zero")
    if action.price:
        estimate = converted(action.price, action, child, market)
        words = f"{parent} has no opening price, so {child} takes its estimate"
        return Adjustment(market.rulebook, _TOPIC, words, changes=[Change(child, estimate)])
    raise Refusal.because(
        f"{child} has no estimate and no close, and {parent} has no opening price",
        "Amend the action with --price, or import one of the two prices.",
    )


def _siblings(action: Action, situation: Situation) -> Decimal:
    """The part of the parent's price that is other companies, which joined at zero and traded."""
    market, parent, value = situation.market, action.security, ZERO
    for sibling in spun_off_with(action, situation):
        if sibling.other and situation.last_price(sibling.other) == ZERO:
            close = market.close_on(sibling.other, market.day) or ZERO
            value += for_each_parent_share(close, sibling, situation)
    return value / situation.today.issued(parent)


def parts_at_the_open(action: Action, situation: Situation) -> Parts | None:
    """Solactive 2.3.2.1.1, before the day's closes have priced anything. A company with no price
    of its own takes what the others leave of the parent's. None if that is not enough."""
    market, parent = situation.market, action.security
    parts, unpriced, issued = {}, [], situation.today.issued(parent)
    left = situation.price(parent) - undeducted_now(parent, situation)
    for each in spun_off_with(action, situation):
        child, now = child_of(each), ONE if each.after else issued
        deducted = situation.last_price(child) if situation.holding(child) else None
        price = _first_price(child, situation) or deducted
        if price is None and each.price and market.rulebook.spin_offs.entry_price != "zero":
            price = converted(each.price, each, child, market)
        if situation.holding(parent):
            left += for_each_parent_share(deducted or ZERO, each, situation) / now
        if price:
            parts[child] = for_each_parent_share(price, each, situation) / now
        else:
            unpriced.append(child)
    left -= sum(parts.values())
    if (opened := _first_price(parent, situation)) is None:
        return None if unpriced or left <= 0 else parts | {parent: left}
    rest = max(left - opened, ZERO)
    return parts | {child: rest / len(unpriced) for child in unpriced} | {parent: opened}


def _first_price(security: str, situation: Situation) -> Decimal | None:
    market = situation.market
    return market.open_on(security, market.day) or market.close_on(security, market.day)
