"""From which day an index counts the new shares of an action."""

from datetime import date

from msgspec import structs

from rules.actions.catalogue import EXCHANGE_TYPES, Stage
from rules.actions.terms import Action
from rules.companies.basis import new_shares
from rules.treatments import timing
from rules.treatments.adjustment import Adjustment, Step
from rules.treatments.membership.departures import departures
from rules.treatments.membership.takeovers import settlement_day
from rules.treatments.shares.capital import count_new_shares
from rules.treatments.shares.dilution import temporary_lines_for
from rules.treatments.shares.rights import share_mode
from rules.treatments.situation import Market, Situation, nothing, treatment


def delivery_day(action: Action, market: Market) -> date:
    if action.type in EXCHANGE_TYPES:
        return settlement_day(action, market)
    if action.listing_date and _awaits_listing(action, market):
        return market.calendar.shift(action.listing_date, 1)
    return timing.ex_date(action, market)


def plan_listing(rights: Action, market: Market) -> list[Step]:
    """The increase in shares on the day after those of a rights issue are listed."""
    if not (rights.listing_date and _awaits_listing(rights, market)):
        return []
    if not market.account(rights.security).scales(rights):
        return []
    has_lines = temporary_lines_for(rights, market)
    topic = "rights.highly_dilutive" if has_lines else "rights"
    note = "" if has_lines == "rights_and_cash_lines" else "the new shares join"
    day = delivery_day(rights, market)
    return [
        count_new_shares.on(day, rights, topic=topic, note=note),
        follow_new_shares.on(day, rights, topic=topic),
    ]


@treatment(Stage.CAPITAL, members_only=False)
def follow_new_shares(step: Step, situation: Situation) -> Adjustment:
    """If the stock has moved to another line meanwhile, its new shares are listed on that one."""
    market, rights = situation.market, step.action
    moves = (
        each.action
        for each in departures(step.security, market, market.day)
        if each.is_exchange and rights.first_known <= (each.day or date.max) <= market.day
    )
    lines = [move.other for move in moves if move.other and move.type != "takeover"]
    then = [count_new_shares.on(market.day, rights, line, topic=step.topic) for line in lines]
    return structs.replace(nothing(market), then=then)


def _awaits_listing(action: Action, market: Market) -> bool:
    if action.type != "rights" or not (new_shares(action) and market.definition.follows_capital):
        return False
    if action.repair and not market.rulebook.rights.repair_issues:
        return False
    return bool(temporary_lines_for(action, market)) or share_mode(action, market) == "price_only"
