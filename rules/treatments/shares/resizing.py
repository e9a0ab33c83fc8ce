"""The one move behind splits, rights and buybacks: a new price, and shares that follow it."""

from decimal import Decimal

from rules.actions.terms import Action
from rules.definition import Definition
from rules.numbers import ONE, ZERO
from rules.rulebooks.settings import ByWeighting, ShareMode
from rules.treatments.adjustment import Change
from rules.treatments.sequence import gone_ex_before
from rules.treatments.situation import Situation

SHARE_WORDS: dict[ShareMode, str] = {
    "issue": "the index's shares follow the company's",
    "keep_weight": "the index's shares keep the weight",
    "price_only": "only the price is adjusted",
}
SHARE_FORMULAS: dict[ShareMode, str] = {
    "issue": "; share_factor = {share_factor}",
    "keep_weight": "; share_factor = {cum} ÷ {price}",
    "price_only": "",
}


def share_mode(definition: Definition, modes: ByWeighting) -> ShareMode:
    if definition.weighting == "price":
        return "price_only"
    if definition.formula == "standard":
        return "keep_weight"
    mode: ShareMode = getattr(modes, definition.weighting)
    return mode


def resized(
    situation: Situation, security: str, price: Decimal | None, factor: Decimal | None
) -> Change:
    """A line at a new price, with `factor` times the shares. Price weighting keeps one share."""
    holding = situation.holding(security)
    if holding is None or factor is None or situation.market.definition.weighting == "price":
        return Change(security, price)
    return Change(security, price, holding.with_shares(holding.shares * factor))


def followed(
    situation: Situation, security: str, price: Decimal, factor: Decimal | None, issued: Decimal
) -> list[Change]:
    """The index's shares are multiplied by `factor`, and the company's by `issued`."""
    children = unpriced_children(situation, security, (factor or ONE) / issued)
    return [resized(situation, security, price, factor), *children]


def unpriced_children(situation: Situation, parent: str, factor: Decimal) -> list[Change]:
    """A company that joined today at zero is still in its parent's price. So an index that buys
    more of the parent at that price buys more of that company too."""
    children = situation.today.joined_at_zero(parent) if factor != ONE else ()
    return [resized(situation, child, None, factor) for child in children]


def attached_lines(situation: Situation, stock: str, factor: Decimal) -> list[Change]:
    """The lines that follow a change in the index's holding of a stock."""
    lines = temporary_lines(stock, situation) if factor != ONE else ()
    following = [resized(situation, line, None, factor) for line in lines]
    return [*following, *unpriced_children(situation, stock, factor)]


def rights_line(rights: Action) -> str:
    traded_as = None if rights.tradable is False else rights.line
    return traded_as or f"{rights.security}.rights"


def cash_line(stock: str) -> str:
    return f"{stock}.cash"


def subscription_of(stock: str, situation: Situation) -> Action | None:
    """The rights issue whose new shares the index holds as a rights line and a cash line."""
    if situation.holding(cash_line(stock)) is None:
        return None
    market = situation.market
    rights = (each for each in market.account(stock).actions if each.type == "rights")
    begun = (each for each in rights if (each.ex_date or market.day) <= market.day)
    held = (each for each in begun if situation.holding(rights_line(each)))
    unlisted = (each for each in held if (each.listing_date or market.day) >= market.previous_day)
    dilutive = market.rulebook.rights.highly_dilutive_from
    return next((each for each in unlisted if each.ratio >= dilutive), None)


def temporary_lines(stock: str, situation: Situation) -> list[str]:
    rights = subscription_of(stock, situation)
    return [rights_line(rights), cash_line(stock)] if rights else []


def unlisted_for_good(stock: str, situation: Situation) -> list[str]:
    """With no listing date, new shares stay in their temporary lines until a basket ends those."""
    rights = subscription_of(stock, situation)
    return [rights.id] if rights and rights.listing_date is None else []


def factor_for(mode: ShareMode, issued: Decimal, cum: Decimal, price: Decimal) -> Decimal | None:
    if mode == "price_only" or price <= 0:
        return None
    return issued if mode == "issue" else cum / price


def added_income(situation: Situation, security: str, factor: Decimal) -> Decimal:
    """Shares added at a price that still holds the day's dividend must earn that dividend too."""
    return situation.today.income_from(security) * (factor - ONE)


def income_in_step(situation: Situation, security: str, held: Decimal, issued: Decimal) -> Decimal:
    """A dividend that is added in points is still in the price. If the index's shares are
    multiplied by `held` and the company's by `issued`, it has that much more or less of it."""
    if situation.market.rulebook.dividends.reinvestment != "points" or held == issued:
        return ZERO
    return added_income(situation, security, held / issued)


def income_given_up(situation: Situation, leaving: Action) -> Decimal:
    """A line that leaves at a price with the day's dividend in it must not earn that too."""
    is_sold = leaving.price is None and leaving.type != "line_change"
    return income_in_step(situation, leaving.security, ZERO, ONE) if is_sold else ZERO


def per_share_now(ratio: Decimal, action: Action, situation: Situation) -> Decimal:
    """A ratio on the shares of the previous close, as one on today's shares (STOXX 8.1.9 c)."""
    earlier = [each.id for each in gone_ex_before(action, situation.market)]
    if action.after and action.after not in earlier:
        return ratio
    return ratio / situation.today.issued(action.security, without=earlier)


def reference_price(action: Action, situation: Situation) -> Decimal:
    """What an offer is compared with: the cum close, unless it is on another action's shares."""
    security = action.security
    if action.after is None:
        return situation.cum(security)
    return situation.price(security) - undeducted_now(security, situation)


def undeducted_now(security: str, situation: Situation) -> Decimal:
    """The cash that went ex today and is still in the price, for a share as it is now."""
    return situation.today.undeducted(security) / situation.today.issued(security)


def is_combined(action: Action, situation: Situation) -> bool:
    """Whether another action of the day has already changed the company's shares."""
    return situation.today.issued(action.security) != ONE
