"""Stocks that have stopped trading on their way out. Their accounts say so, whichever of their
actions has reached the agenda."""

from collections.abc import Collection, Iterator

from projections.replay.books.book import Book
from projections.replay.books.market import IndexMarket
from projections.replay.engine.agenda import Due
from projections.replay.engine.pending_basket import PendingBasket
from rules.treatments.membership import exit_prices


def valuations(untraded: Collection[str], market: IndexMarket) -> Iterator[Due]:
    """For the members that have no trade at today's close."""
    for security in sorted(untraded):
        if step := exit_prices.step_without_a_trade(security, market):
            yield Due(market.entry_of(step.action), step)


def at_a_basket(basket: PendingBasket, lead: Book) -> tuple[list[Due], set[str]]:
    """A basket cannot trade such a stock at its last close. Gives the steps that price the ones
    it sells, and the ones that it must not buy."""
    market, held = lead.market, lead.holdings.members
    priced, barred, members = [], set(), basket.members
    for security in sorted(market.prices.untraded_on(market.previous_day, {*held, *members})):
        departure = exit_prices.has_stopped_trading(security, market, market.previous_day)
        if departure is None:
            continue
        action = departure.action
        is_reweighed = basket.by_weight and action.type != "takeover"
        if basket.basket.selected and (is_reweighed or security not in held):
            barred.add(security)
        if security in held and (security in barred or security not in members):
            step = exit_prices.removal_price.on(market.day, action, security, topic=departure.topic)
            priced.append(Due(market.entry_of(action), step))
    return priced, barred
