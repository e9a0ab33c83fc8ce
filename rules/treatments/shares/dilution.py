"""Highly dilutive rights issues, which an index holds through temporary lines."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from msgspec import structs

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.companies.basis import growth_of_a_day
from rules.numbers import MAX_DIGITS, ONE, ZERO, kept, rounded
from rules.treatments.adjustment import Adjustment, Change, Holding, Step
from rules.treatments.membership.departures import departures_today
from rules.treatments.membership.exits import leave, leave_once_traded
from rules.treatments.sequence import gone_ex_before
from rules.treatments.shares.intake import counted_report
from rules.treatments.shares.resizing import (
    cash_line,
    rights_line,
    subscription_of,
    temporary_lines,
    undeducted_now,
)
from rules.treatments.situation import (
    Market,
    Situation,
    converted,
    nothing,
    term,
    treatment,
    worth_in,
)

_TOPIC = "rights.highly_dilutive"
_RIGHTS = "; rights = {cum} − {price}"
_BESIDE_A_BONUS = "price = ({cum} + {subscription} × {ratio}) × {bonus} ÷ ({bonus} + {ratio})"


def temporary_lines_for(action: Action, market: Market) -> str | None:
    """The lines through which the rulebook holds an issue; None for the standard treatment."""
    settings, weighting = market.rulebook.rights, market.definition.weighting
    if action.ratio < settings.highly_dilutive_from or weighting == "price":
        return None
    if settings.highly_dilutive == "rights_line":
        return settings.highly_dilutive if action.underwritten is False else None
    is_held = settings.highly_dilutive == "rights_and_cash_lines" and weighting == "free_float"
    return settings.highly_dilutive if is_held else None


def with_temporary_lines(
    action: Action, situation: Situation, formula: str, figures: dict[str, Decimal]
) -> Adjustment | None:
    """The rulebook's treatment of a highly dilutive issue; None where the standard one applies."""
    market, stock = situation.market, action.security
    holding, kind = situation.holding(stock), temporary_lines_for(action, market)
    if holding is None or kind is None or situation.holding(cash_line(stock)):
        return None
    # A bonus issue beside it follows, and divides the price of the stock but not of the rights.
    if (bonus := growth_of_a_day(market.account(stock).bonuses_beside(action))) != ONE:
        paid = figures["cum"] + figures["subscription"] * figures["ratio"]
        figures = figures | {"bonus": bonus, "price": paid * bonus / (bonus + figures["ratio"])}
        formula = _BESIDE_A_BONUS
    line, value = rights_line(action), figures["cum"] - figures["price"]
    changes = [
        Change(stock, figures["price"]),
        Change(line, worth_in(value, stock, line, market), holding),
    ]
    if kind == "rights_line":
        words = f"highly dilutive and not underwritten: the rights join as {line}"
        then = _until_the_rights_leave(action, market)
    else:
        words = f"highly dilutive: the rights join as {line}, with a line of subscription cash"
        changes.append(
            Change(cash_line(stock), figures["subscription"] * figures["ratio"], holding)
        )
        then = _subscription_steps(action, market)
    inputs = figures | {"rights": value}
    return Adjustment(
        market.rulebook, _TOPIC, words, formula + _RIGHTS, inputs, changes=changes, then=then
    )


def _subscription_steps(action: Action, market: Market) -> list[Step]:
    """Euronext actions 3.3."""
    line, day = rights_line(action), market.day
    note = f"{line} and its cash line wait for the listing of the new shares"
    return [
        price_untraded_rights.on(day, action, line),
        consolidate.on(day, action, note=note, decide_by=None if action.listing_date else day),
        follow_the_stock.on(day, action, cash_line(action.security)),
    ]


def carried_lines(
    basket: Mapping[str, Holding], effective: date, situation: Situation
) -> dict[str, Holding]:
    """The temporary lines that a basket takes over, on the day after it is selected: those of
    each stock whose count in it leaves the new shares out."""
    market, lines = situation.market, {}
    for stock, new in basket.items():
        rights, old = subscription_of(stock, situation), situation.holding(stock)
        if not (rights and rights.listing_date and old):
            continue
        account, day = market.account(stock), market.previous_day
        report = counted_report(account, "shares", market, day, effective)
        listed = account.shares_from(report, day, [rights.id])
        if listed and kept(listed) == kept(new.shares):
            for line in temporary_lines(stock, situation):
                shares = term(situation.holding(line), "line").shares * new.shares / old.shares
                lines[line] = new.with_shares(shares)
    return lines


def _until_the_rights_leave(action: Action, market: Market) -> list[Step]:
    """STOXX 8.1.4.2, scenarios 2 and 3."""
    line, tomorrow = rights_line(action), market.calendar.shift(market.day, 1)
    if action.tradable is False:
        gone = leave.on(tomorrow, action, line, topic=_TOPIC, note=f"{line} leaves")
        return [write_off_rights.on(market.day, action, line), gone]
    note = f"{line} leaves after its first close"
    return [leave_once_traded.on(tomorrow, action, line, topic=_TOPIC, note=note)]


@treatment(Stage.CLOSE)
def write_off_rights(step: Step, situation: Situation) -> Adjustment:
    rulebook = situation.market.rulebook
    token = rulebook.exits.delisting.suspended_price or ZERO
    words = "rights that cannot be traded are written off at the close"
    return Adjustment(rulebook, _TOPIC, words, changes=[Change(step.security, token)])


@treatment(Stage.CLOSE)
def price_untraded_rights(step: Step, situation: Situation) -> Adjustment:
    action, market, line = step.action, situation.market, step.security
    if market.close_on(line, market.day) is not None:
        return Adjustment(market.rulebook, _TOPIC, "the rights take their traded price from now on")
    stock = market.close_on(action.security, market.day) or situation.price(action.security)
    tomorrow = price_untraded_rights.on(market.calendar.shift(market.day, 1), action, line)
    return structs.replace(_theoretical_value(action, stock, market, market.day), then=[tomorrow])


def _new_shares(action: Action, market: Market, day: date) -> Decimal:
    """What one right buys. It stays attached to the share that it was issued on, however that
    has split since."""
    return action.ratio * market.account(action.security).splits_of_new_shares(action, day)


def _theoretical_value(action: Action, stock: Decimal, market: Market, day: date) -> Adjustment:
    line, lowest = rights_line(action), term(action.price, "price")
    stock *= _new_shares(action, market, day) / action.ratio
    middle = (lowest + (action.price_high or lowest)) / 2
    subscription = converted(middle, action, action.security, market)
    value = max(stock - subscription, ZERO) * action.ratio
    return Adjustment(
        market.rulebook,
        _TOPIC,
        "the rights have not traded, and take their theoretical value",
        "rights = max({stock} − {subscription}, 0) × {ratio}",
        {"stock": stock, "subscription": subscription, "ratio": action.ratio, "rights": value},
        changes=[Change(line, worth_in(value, action.security, line, market))],
        is_borne=True,
    )


@treatment(Stage.DISCRETION)
def follow_the_stock(step: Step, situation: Situation) -> Adjustment:
    """Each day, the lines share in whatever the day's actions have done to their stock."""
    action, market = step.action, situation.market
    stock = situation.holding(action.security)
    if stock is None:
        return _leave_with_the_stock(step, situation)
    tomorrow = [structs.replace(step, day=market.calendar.shift(market.day, 1))]
    line, rights = rights_line(action), situation.holding(rights_line(action))
    if rights is None:
        return nothing(market)
    if any(a.id == action.id for each in market.going_ex for a in gone_ex_before(each, market)):
        # They were valued at this same open, before a later ex-date.
        price = situation.price(action.security) - undeducted_now(action.security, situation)
        valued = _theoretical_value(action, price, market, market.day)
        income = situation.today.income_from(action.security) * rights.units / stock.units
        income *= _new_shares(action, market, market.day)
        return structs.replace(valued, is_borne=False, income=income, then=tomorrow)
    before, now = (_new_shares(action, market, day) for day in (market.previous_day, market.day))
    fall = situation.cum(action.security) * before - situation.price(action.security) * now
    paid = situation.today.income_from(action.security) / stock.units
    if (action.ex_date or market.day) > market.previous_day or not (
        rounded(fall, MAX_DIGITS) or paid
    ):
        return structs.replace(nothing(market), then=tomorrow)
    price = max(situation.price(line) - worth_in(fall, action.security, line, market), ZERO)
    return Adjustment(
        market.rulebook,
        _TOPIC,
        f"the new shares that {line} stands for take part in the day's actions",
        changes=[Change(line, price or None)],
        income=paid * rights.units * now,
        then=tomorrow,
    )


def _leave_with_the_stock(step: Step, situation: Situation) -> Adjustment:
    """If the stock goes before its new shares are listed, untraded rights share its exit price."""
    action, market, line = step.action, situation.market, rights_line(step.action)
    then = [leave.on(market.day, action, each, topic=_TOPIC) for each in (line, step.security)]
    if market.last_traded(line):
        return structs.replace(nothing(market), then=then)
    price = situation.today.left_at(action.security) or ZERO
    return structs.replace(
        _theoretical_value(action, price, market, market.previous_day), then=then
    )


@treatment(Stage.RESTATEMENT)
def consolidate(step: Step, situation: Situation) -> Adjustment | None:
    action, market = step.action, situation.market
    cash = situation.holding(cash_line(action.security))
    if cash is None:
        return Adjustment(market.rulebook, _TOPIC, "a basket has replaced the temporary lines")
    is_listed = action.listing_date is not None and market.day > action.listing_date
    if not (
        is_listed or any(each.is_exchange for each in departures_today(action.security, market))
    ):
        return None
    stock: Holding = term(situation.holding(action.security), "security")
    why = "are listed" if is_listed else "follow their stock into its exchange"
    ratio = _new_shares(action, market, market.previous_day) * cash.units / stock.units
    return Adjustment(
        market.rulebook,
        _TOPIC,
        f"the new shares {why} and replace the temporary lines; the divisor stays",
        "share_factor = 1 + {ratio}",
        {"ratio": ratio, "share_factor": ONE + ratio},
        changes=[
            Change(action.security, holding=stock.with_shares(stock.shares * (ONE + ratio))),
            Change(rights_line(action), leaves=True),
            Change(cash_line(action.security), leaves=True),
        ],
        is_borne=True,
    )
