"""Distributions of another company's shares."""

from datetime import date
from decimal import Decimal

from msgspec import structs

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.numbers import ONE, ZERO
from rules.problems import Refusal
from rules.treatments.adjustment import Adjustment, Change, Payout, Step
from rules.treatments.cash.dividends import derived, paid
from rules.treatments.cash.tax import is_marked_taxable, withholding_rate
from rules.treatments.membership import exits
from rules.treatments.membership.departures import departures
from rules.treatments.membership.exchanges import consideration, with_more
from rules.treatments.membership.exit_prices import repriced
from rules.treatments.sequence import is_spin_off
from rules.treatments.shares.resizing import per_share_now, undeducted_now
from rules.treatments.situation import (
    Market,
    Situation,
    converted,
    nothing,
    remark,
    term,
    treatment,
    worth_in,
)

_TOPIC = "spin_off"
_INELIGIBLE = "spin_off.ineligible"
_OF_A_MEMBER = "spin_off.member"
_DEDUCTION = "price = {cum} − {child} × {ratio}"

Parts = dict[str, Decimal]
"""What each company is worth for one share of a parent, the parent itself included."""


def plan_spin_off(action: Action, situation: Situation) -> list[Step]:
    market = situation.market
    settings, day = market.rulebook.spin_offs, market.day
    if action.tradable is False and settings.never_listed == "ignore":
        note = "no adjustment: the new company will not be listed"
        return [remark.on(day, action, topic=_INELIGIBLE, note=note)]
    siblings = spun_off_with(action, situation)
    if action.parent_eligible is False and all(each.eligible is False for each in siblings):
        return [exits.leave.on(day, action, topic=_INELIGIBLE)]
    if topic := _reason_to_deduct(action, situation):
        return [distribution_as_cash.on(day, action, topic=topic)]
    steps = [spin_off.on(day, action), price_at_the_close.on(day, action)]
    if settings.taxed_when_marked and is_marked_taxable(action):
        steps.append(tax_on_spin_off.on(day, action))
    if action.parent_eligible is False:
        tomorrow, note = market.calendar.shift(day, 1), "the parent leaves after its first close"
        steps.append(exits.leave_once_traded.on(tomorrow, action, topic=_INELIGIBLE, note=note))
    return steps


def _reason_to_deduct(action: Action, situation: Situation) -> str | None:
    """The topic under which the distribution counts as cash, and nothing joins."""
    rulebook = situation.market.rulebook
    settings = rulebook.spin_offs
    if action.type == "stock_dividend" and rulebook.stock_dividends.of_another_company == "deduct":
        return "stock_dividend.other"
    if action.regular and rulebook.stock_dividends.regular_as_cash:
        return _TOPIC
    if (action.tradable is False and settings.never_listed == "deduct") or (
        action.eligible is False and settings.ineligible == "deduct"
    ):
        return _INELIGIBLE
    return _TOPIC if situation.market.definition.weighting == "price" else None


def _child(action: Action) -> str:
    return term(action.other, "other")


def spun_off_with(action: Action, situation: Situation) -> list[Action]:
    """All that the parent distributes on the action's ex-date, that action included."""
    actions = situation.market.account(action.security).actions
    return [each for each in actions if each.ex_date == action.ex_date and is_spin_off(each)]


def _entry_price(action: Action, situation: Situation) -> Decimal | None:
    """None for zero. But a parent that leaves at the same open cannot carry the new company's value
    until the close. That is then the estimate, or what the parent's deal leaves of its price."""
    market, settings = situation.market, situation.market.rulebook.spin_offs
    child, parent = _child(action), action.security
    if (offered := _offered_for(_exit_today(child, market), situation)) is not None:
        return offered
    is_theoretical = action.tradable is False and settings.never_listed == "theoretical"
    leaving = _exit_today(parent, market)
    # A listed company's own action of the day needs a price to adjust.
    is_adjusted = situation.last_price(child) and any(a.security == child for a in market.going_ex)
    if (settings.entry_price == "zero" or is_theoretical) and not (leaving or is_adjusted):
        return None
    if (price := _estimate(action, situation)) or (
        offered := _offered_for(leaving, situation)
    ) is None:
        return price
    left = situation.price(parent) - undeducted_now(parent, situation) - offered
    unpriced = [a for a in spun_off_with(action, situation) if not situation.holding(_child(a))]
    return worth_in(max(left, ZERO) / len(unpriced) / action.ratio, parent, child, market)


def _exit_today(line: str, market: Market) -> Action | None:
    """A move to another line is none: that line carries on at the same price."""
    for departure in departures(line, market, market.day):
        is_due = market.previous_day < (departure.day or date.max) <= market.day
        if is_due and departure.action.type != "line_change":
            return departure.action
    return None


def _offered_for(deal: Action | None, situation: Situation) -> Decimal | None:
    """What one share gets, if a line leaves by a deal whose terms can be valued."""
    if deal is None or deal.type not in ("takeover", "conversion"):
        return None
    bidder = situation.last_price(deal.other) if deal.new and deal.other else ZERO
    return None if bidder is None else sum(consideration(deal, bidder, situation.market), ZERO)


def _estimate(action: Action, situation: Situation) -> Decimal | None:
    """One of the other company's shares: a member's own price, the estimate, or its last close."""
    child = _child(action)
    if action.price is None or situation.holding(child):
        return situation.last_price(child)
    return converted(action.price, action, child, situation.market)


def _for_a_share_now(action: Action, situation: Situation) -> Action:
    """One that has had to wait may come after other changes in the parent's shares."""
    if (part := per_share_now(ONE, action, situation)) == ONE:
        return action
    return structs.replace(action, new=term(action.new, "new") * part)


def _for_each_parent_share(price: Decimal, action: Action, situation: Situation) -> Decimal:
    return worth_in(price * action.ratio, _child(action), action.security, situation.market)


@treatment(Stage.CASH)
def distribution_as_cash(step: Step, situation: Situation) -> Adjustment:
    action = _for_a_share_now(step.action, situation)
    amount = _for_each_parent_share(term(_estimate(action, situation), "price"), action, situation)
    is_regular = bool(action.regular)
    is_dividend = is_regular or step.topic == _OF_A_MEMBER
    is_taxed = is_marked_taxable(action) or (is_dividend and action.taxable is not False)
    payment = paid(action, situation, amount, step.topic, is_regular=is_regular, is_taxed=is_taxed)
    what, ratio = f"the index takes no shares of {_child(action)}", action.ratio
    return derived(payment, what, "amount = {child} × {ratio}", child=amount / ratio, ratio=ratio)


@treatment(Stage.CASH)
def spin_off(step: Step, situation: Situation) -> Adjustment | None:
    action = _for_a_share_now(step.action, situation)
    market, child = situation.market, _child(action)
    settings, parent = market.rulebook.spin_offs, situation.holding(action.security)
    held, estimate = situation.holding(child), _estimate(action, situation)
    if parent is None or (held and settings.into_member == "deduct"):
        as_cash = distribution_as_cash.on(
            step.day, action, topic=_OF_A_MEMBER if parent else _TOPIC
        )
        return distribution_as_cash.treat(as_cash, situation)
    if held:
        by_index_shares = settings.into_member == "index_shares"
        holding = with_more(held, parent, action.ratio, by_index_shares=by_index_shares)
        words, then = f"the index gains shares of its member {child}", []
    else:
        holding = parent.with_shares(parent.shares * action.ratio)
        words, then = f"{child} joins the index", _until_it_leaves(action, situation)
        estimate = _entry_price(action, situation)
    cum = situation.price(action.security)
    price = cum - _for_each_parent_share(estimate or ZERO, action, situation)
    return Adjustment(
        market.rulebook,
        _TOPIC,
        words if estimate else f"{words} at a price of zero",
        _DEDUCTION,
        {"cum": cum, "child": (cum - price) / action.ratio, "ratio": action.ratio, "price": price},
        changes=[Change(action.security, price), Change(child, estimate or ZERO, holding)],
        then=then,
    )


def _until_it_leaves(action: Action, situation: Situation) -> list[Step]:
    market, child = situation.market, _child(action)
    settings, tomorrow = market.rulebook.spin_offs, market.calendar.shift(market.day, 1)
    deadline = None
    if settings.untraded_days is not None and action.listing_date is None:
        deadline = market.notice_calendar.shift(market.day, settings.untraded_days)
    note = f"{child} has not traded since it was spun off"
    steps = [until_traded.on(tomorrow, action, child, topic=_TOPIC, note=note, decide_by=deadline)]
    if action.eligible is False or (action.tradable is False and settings.ineligible == "next_day"):
        when = exits.leave if settings.ineligible == "next_day" else exits.leave_once_traded
        note = f"{child} is ineligible, and leaves"
        steps.append(when.on(tomorrow, action, child, topic=_INELIGIBLE, note=note))
    return steps


@treatment(Stage.RESTATEMENT)
def until_traded(step: Step, situation: Situation) -> Adjustment | None:
    market = situation.market
    if exits.has_traded(step, market):
        return nothing(market)
    if step.decide_by is None or not (market.day > step.decide_by or market.basket):
        return None
    gone = exits.leave.on(market.day, step.action, step.security, topic=_TOPIC)
    words = "no listing date, and still not traded: it leaves at zero"
    return structs.replace(repriced(step, situation, ZERO, words), then=[gone])


@treatment(Stage.CLOSE)
def price_at_the_close(step: Step, situation: Situation) -> Adjustment | None:
    """Makes the two prices agree when the child entered at zero and one of them has no close."""
    action, market, child = step.action, situation.market, _child(step.action)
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
        _DEDUCTION,
        {"cum": cum, "child": value, "ratio": ratio, "price": cum - value * ratio},
        changes=[Change(action.security, cum - value * ratio)],
    )


def _theoretical_price(action: Action, situation: Situation) -> Adjustment:
    """Cboe 6.7 and Solactive 2.1.6.1."""
    market, parent, child = situation.market, action.security, _child(action)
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
            value += _for_each_parent_share(close, sibling, situation)
    return value / situation.today.issued(parent)


def parts_at_the_open(action: Action, situation: Situation) -> Parts | None:
    """Solactive 2.3.2.1.1, before the day's closes have priced anything. A company with no price
    of its own takes what the others leave of the parent's. None if that is not enough."""
    market, parent = situation.market, action.security
    parts, unpriced, issued = {}, [], situation.today.issued(parent)
    left = situation.price(parent) - undeducted_now(parent, situation)
    for each in spun_off_with(action, situation):
        child, now = _child(each), ONE if each.after else issued
        deducted = situation.last_price(child) if situation.holding(child) else None
        price = _first_price(child, situation) or deducted
        if price is None and each.price and market.rulebook.spin_offs.entry_price != "zero":
            price = converted(each.price, each, child, market)
        if situation.holding(parent):
            left += _for_each_parent_share(deducted or ZERO, each, situation) / now
        if price:
            parts[child] = _for_each_parent_share(price, each, situation) / now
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


@treatment(Stage.CASH)
def tax_on_spin_off(step: Step, situation: Situation) -> Adjustment:
    """Solactive 2.1.6.4: a negative dividend in the net variant."""
    action, market, child = step.action, situation.market, _child(step.action)
    if "net" not in market.definition.variants:
        return Adjustment(market.rulebook, "spin_off.tax", "only a net variant bears the tax")
    traded = market.last_traded(child)
    price = market.close_on(child, traded) if traded else market.open_on(child, market.day)
    price = price or converted(term(action.price, "price"), action, child, market)
    value, rate = _for_each_parent_share(price, action, situation), withholding_rate(action, market)
    return Adjustment(
        market.rulebook,
        "spin_off.tax",
        "the tax on the distribution is a negative dividend in the net variant",
        "tax = {value} × {tax_rate}",
        {"value": value, "tax_rate": rate, "tax": value * rate},
        Payout(ZERO, is_regular=False, net=-value * rate, net_in=("net",)),
    )
