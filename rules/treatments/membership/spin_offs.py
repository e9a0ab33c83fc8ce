"""Distributions of another company's shares."""

from msgspec import structs

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.numbers import ONE, ZERO
from rules.treatments.adjustment import Adjustment, Change, Payout, Step
from rules.treatments.cash.dividends import derived, paid
from rules.treatments.cash.tax import is_marked_taxable, withholding_rate
from rules.treatments.membership import exits
from rules.treatments.membership.exchanges import with_more
from rules.treatments.membership.exit_prices import repriced
from rules.treatments.membership.spin_off_prices import (
    DEDUCTION,
    child_of,
    entry_price,
    estimate_of,
    for_each_parent_share,
    price_at_the_close,
    spun_off_with,
)
from rules.treatments.shares.resizing import per_share_now
from rules.treatments.situation import (
    Situation,
    converted,
    nothing,
    remark,
    term,
    treatment,
)

_TOPIC = "spin_off"
_INELIGIBLE = "spin_off.ineligible"
_OF_A_MEMBER = "spin_off.member"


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


def _for_a_share_now(action: Action, situation: Situation) -> Action:
    """One that has had to wait may come after other changes in the parent's shares."""
    if (part := per_share_now(ONE, action, situation)) == ONE:
        return action
    return structs.replace(action, new=term(action.new, "new") * part)


@treatment(Stage.CASH)
def distribution_as_cash(step: Step, situation: Situation) -> Adjustment:
    action = _for_a_share_now(step.action, situation)
    amount = for_each_parent_share(term(estimate_of(action, situation), "price"), action, situation)
    is_regular = bool(action.regular)
    is_dividend = is_regular or step.topic == _OF_A_MEMBER
    is_taxed = is_marked_taxable(action) or (is_dividend and action.taxable is not False)
    payment = paid(action, situation, amount, step.topic, is_regular=is_regular, is_taxed=is_taxed)
    what, ratio = f"the index takes no shares of {child_of(action)}", action.ratio
    return derived(payment, what, "amount = {child} × {ratio}", child=amount / ratio, ratio=ratio)


@treatment(Stage.CASH)
def spin_off(step: Step, situation: Situation) -> Adjustment | None:
    action = _for_a_share_now(step.action, situation)
    market, child = situation.market, child_of(action)
    settings, parent = market.rulebook.spin_offs, situation.holding(action.security)
    held, estimate = situation.holding(child), estimate_of(action, situation)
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
        estimate = entry_price(action, situation)
    cum = situation.price(action.security)
    price = cum - for_each_parent_share(estimate or ZERO, action, situation)
    return Adjustment(
        market.rulebook,
        _TOPIC,
        words if estimate else f"{words} at a price of zero",
        DEDUCTION,
        {"cum": cum, "child": (cum - price) / action.ratio, "ratio": action.ratio, "price": price},
        changes=[Change(action.security, price), Change(child, estimate or ZERO, holding)],
        then=then,
    )


def _until_it_leaves(action: Action, situation: Situation) -> list[Step]:
    market, child = situation.market, child_of(action)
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


@treatment(Stage.CASH)
def tax_on_spin_off(step: Step, situation: Situation) -> Adjustment:
    """Solactive 2.1.6.4: a negative dividend in the net variant."""
    action, market, child = step.action, situation.market, child_of(step.action)
    if "net" not in market.definition.variants:
        return Adjustment(market.rulebook, "spin_off.tax", "only a net variant bears the tax")
    traded = market.last_traded(child)
    price = market.close_on(child, traded) if traded else market.open_on(child, market.day)
    price = price or converted(term(action.price, "price"), action, child, market)
    value, rate = for_each_parent_share(price, action, situation), withholding_rate(action, market)
    return Adjustment(
        market.rulebook,
        "spin_off.tax",
        "the tax on the distribution is a negative dividend in the net variant",
        "tax = {value} × {tax_rate}",
        {"value": value, "tax_rate": rate, "tax": value * rate},
        Payout(ZERO, is_regular=False, net=-value * rate, net_in=("net",)),
    )
