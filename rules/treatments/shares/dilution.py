"""Highly dilutive rights issues, which an index holds through temporary lines."""

from datetime import date
from decimal import Decimal

from msgspec import structs

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.calendars import DAY
from rules.numbers import ONE, ZERO
from rules.treatments.adjustment import Adjustment, Change, Step
from rules.treatments.membership.exits import leave, leave_once_traded
from rules.treatments.rescaling import splits_between
from rules.treatments.shares.capital import on_listing
from rules.treatments.shares.resizing import resized
from rules.treatments.situation import Market, Situation, converted, term, treatment, worth_in

_TOPIC = "rights.highly_dilutive"
_RIGHTS = "; rights = {cum} − {price}"


def with_temporary_lines(
    action: Action, situation: Situation, formula: str, figures: dict[str, Decimal]
) -> Adjustment | None:
    """The rulebook's treatment of a highly dilutive issue; None where the standard one applies."""
    market, holding = situation.market, situation.holding(action.security)
    settings, weighting = market.rulebook.rights, market.definition.weighting
    if holding is None or action.ratio < settings.highly_dilutive_from or weighting == "price":
        return None
    line, value = _rights_line(action), figures["cum"] - figures["price"]
    changes = [
        Change(action.security, figures["price"]),
        Change(line, worth_in(value, action.security, line, market), holding),
    ]
    if settings.highly_dilutive == "rights_line" and action.underwritten is False:
        words = f"highly dilutive and not underwritten: the rights join as {line}"
        then = [*_until_the_rights_leave(action, situation), *on_listing(action, situation, _TOPIC)]
    elif settings.highly_dilutive == "rights_and_cash_lines" and weighting == "free_float":
        words = f"highly dilutive: the rights join as {line}, with a line of subscription cash"
        cash = figures["subscription"] * figures["ratio"]
        changes.append(Change(_cash_line(action), cash, holding))
        note = f"{line} and its cash line wait for the listing of the new shares"
        overdue = None if action.listing_date else market.day
        then = [
            price_untraded_rights.on(market.day, action, line),
            consolidate.on(market.day, action, note=note, decide_by=overdue),
            leave_with_the_stock.on(market.day, action, _cash_line(action)),
        ]
    else:
        return None
    inputs = figures | {"rights": value}
    return Adjustment(
        market.rulebook, _TOPIC, words, formula + _RIGHTS, inputs, changes=changes, then=then
    )


def _rights_line(action: Action) -> str:
    traded_as = None if action.tradable is False else action.line
    return traded_as or f"{action.security}.rights"


def _cash_line(action: Action) -> str:
    return f"{action.security}.cash"


def _until_the_rights_leave(action: Action, situation: Situation) -> list[Step]:
    """STOXX 8.1.4.2, scenarios 2 and 3."""
    market, line = situation.market, _rights_line(action)
    tomorrow = market.calendar.shift(market.day, 1)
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


def _theoretical_value(
    action: Action, stock: Decimal, market: Market, through: date | None = None
) -> Adjustment:
    """A right stays attached to the share it was issued on, however that has split since."""
    line, ex_date = _rights_line(action), term(action.ex_date, "ex_date")
    issued_on = ex_date if action.after else ex_date - DAY
    stock *= splits_between(market, action.security, issued_on, through)
    subscription = converted(term(action.price, "price"), action, action.security, market)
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


@treatment(Stage.CAPITAL)
def leave_with_the_stock(step: Step, situation: Situation) -> Adjustment | None:
    """If the stock goes before its new shares are listed, untraded rights share its exit price."""
    action, market, line = step.action, situation.market, _rights_line(step.action)
    if situation.holding(action.security):
        return None
    then = [leave.on(market.day, action, each, topic=_TOPIC) for each in (line, step.security)]
    if market.last_traded(line):
        return Adjustment(market.rulebook, _TOPIC, "", then=then)
    restated = _theoretical_value(action, situation.price(action.security), market)
    return structs.replace(restated, then=then)


@treatment(Stage.RESTATEMENT)
def consolidate(step: Step, situation: Situation) -> Adjustment | None:
    action, market = step.action, situation.market
    if situation.holding(_cash_line(action)) is None:
        return Adjustment(market.rulebook, _TOPIC, "a basket has replaced the temporary lines")
    if action.listing_date is None or market.day <= action.listing_date:
        return None
    return Adjustment(
        market.rulebook,
        _TOPIC,
        "the new shares are listed and replace the temporary lines; the divisor stays",
        "share_factor = 1 + {ratio}",
        {"ratio": action.ratio, "share_factor": ONE + action.ratio},
        changes=[
            resized(situation, action.security, None, ONE + action.ratio),
            Change(_rights_line(action), leaves=True),
            Change(_cash_line(action), leaves=True),
        ],
        is_borne=True,
        share_factor=ONE + action.ratio,
    )
