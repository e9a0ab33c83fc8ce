"""The settings that make a rulebook. Their defaults are the textbook divisor method.

An index records its whole rulebook in the ledger, so editing a preset changes no past level.
"""

from decimal import Decimal
from typing import Literal

from attrs import Factory, frozen

ShareMode = Literal["issue", "keep_weight", "price_only"]
"""How an index's shares follow a rights issue or buyback: by the company's ratio, by whatever
keeps the member's weight, or not at all."""


@frozen(kw_only=True)
class Rounding:
    """Decimal places, half-up; None where nothing is rounded."""

    level: int = 2
    weight: int = 5
    divisor: int | None = None
    market_value: int | None = None
    price: int | None = None
    rate: int | None = None
    index_shares: int | None = None
    weighting_factor: int | None = None
    fraction_of_shares: int | None = None
    free_float: int | None = None
    free_float_step: Decimal | None = None
    """What a newly assessed free float is rounded to. A basket's is taken as typed."""


@frozen(kw_only=True)
class ByWeighting:
    free_float: ShareMode = "issue"
    full_cap: ShareMode = "issue"
    fixed: ShareMode = "keep_weight"


@frozen(kw_only=True)
class Dividends:
    reinvestment: Literal["divisor", "points"] = "divisor"
    special_net_in: tuple[str, ...] = ("net",)
    """The variants in which a special dividend counts after tax."""
    special_from: Decimal | None = None
    """Below this part of the price, a special payment counts as ordinary."""
    capital_return_taxed: bool = True
    capital_return_regular_in: tuple[str, ...] = ()
    """Countries whose returns of capital are ordinary and untaxed."""
    tax_credits: bool = False
    """Whether franking, conduit income, imputation and REIT rates lower the tax."""
    receipts_always_net: bool = False


@frozen(kw_only=True)
class DividendChanges:
    method: Literal["divisor", "points", "ex_date_holding"] = "divisor"
    timing: Literal["next_day", "friday"] = "next_day"
    within_months: int | None = None


@frozen(kw_only=True)
class StockDividends:
    treasury_as_cash: bool = False
    redeemable_needs_price: bool = True
    """Redeemable shares always count as cash. If not at their price, then at the dilution."""
    regular_as_cash: bool = False
    """Whether shares paid in place of the ordinary dividend are reinvested as cash."""
    of_another_company: Literal["spin_off", "deduct"] = "spin_off"
    taxed_when_marked: bool = False


@frozen(kw_only=True)
class Rights:
    shares: ByWeighting = ByWeighting()
    after_dividends: bool = False
    """Whether that day's dividends come off the price before the rights are valued."""
    dividend_disadvantage: Literal["add_to_price", "not_fungible", "ignore"] = "add_to_price"
    highly_dilutive: Literal["standard", "rights_line", "rights_and_cash_lines"] = "standard"
    highly_dilutive_from: Decimal = Decimal(2)
    in_other_stock: bool = True
    in_other_instruments: bool = True
    repair_issues: bool = True


@frozen(kw_only=True)
class Buybacks:
    shares: ByWeighting = ByWeighting()
    test: Literal["none", "above_close", "premium"] = "none"
    premium_above: Decimal = Decimal("0.05")


@frozen(kw_only=True)
class SpinOffs:
    entry_price: Literal["estimate", "zero"] = "estimate"
    into_member: Literal["index_shares", "shares", "deduct"] = "index_shares"
    ineligible: Literal["first_trade", "next_day", "deduct"] = "first_trade"
    never_listed: Literal["add", "theoretical", "deduct", "ignore"] = "add"
    """`theoretical` adds it at what the parent's price opens down by, whatever its estimate."""
    untraded_joins_basket: bool = True
    """Whether one that has not traded yet carries into a basket that was selected before it."""
    untraded_days: int | None = None
    """Business days after which a company with no listing date leaves at zero."""
    taxed_when_marked: bool = False


@frozen(kw_only=True)
class Takeovers:
    notice: int = 2
    remove_in: tuple[str, ...] = ("free_float", "full_cap", "fixed", "price")
    stake_from: Decimal | None = None
    stake_above: Decimal | None = None
    free_float_below: Decimal | None = Decimal("0.15")
    """An unconditional offer removes its target if it passes any of these three tests."""
    low_float_overrides_conditions: bool = False
    control_above: Decimal | None = None
    """The stake without which an offer does not count as unconditional."""
    free_float_change_from: Decimal | None = None
    """The least fall for which a target that stays gets a new free float."""
    wait_for_extension: bool = False
    share_bid_from: Decimal | None = None
    """The part paid in shares from which a bid is a merger, whatever the stake."""
    member_acquirer: Literal["shares", "index_shares", "unchanged"] = "shares"
    outside_acquirer_replaces: bool = False
    deal_terms: Literal["never", "at_removal", "until_removal"] = "until_removal"
    """When a target that has stopped trading is valued at the terms of the offer."""
    advance_to_review: bool = False
    conversion_keeps_divisor: bool = False
    tendered_line_from: Decimal = Decimal("0.5")
    divisor_for_cash_only: bool = False
    """Whether the index keeps the spread of a mixed bid that it follows into the bidder."""
    follows_another_currency: bool = True
    """Whether it follows a stock to a new listing in another currency, unasked."""


@frozen(kw_only=True)
class Exit:
    timing: Literal["notice", "before_delisting", "last_trading_day", "connect", "review"] = (
        "last_trading_day"
    )
    notice: int = 2
    """Full business days between the announcement and the last close in the index."""
    suspended_price: Decimal | None = Decimal(0)
    """The price of a suspended stock with no other price; None for its last close."""
    price_from_announcement: bool = False
    free_float_below: Decimal | None = None


@frozen(kw_only=True)
class Exits:
    delisting: Exit = Exit()
    full_cap_delisting: Exit | None = None
    bankruptcy: Exit = Exit()
    ineligible: Exit = Exit()
    sector: Exit = Exit(timing="review")
    china_connect: Exit = Exit()
    nationalisation: Exit = Exit()
    sanctions: Exit = Exit()
    domicile: Exit = Exit()


@frozen(kw_only=True)
class Suspensions:
    remove_after_days: int | None = None
    remove_at_review: bool = False
    decide_within_days: int | None = None
    decide_after_months: int | None = None


@frozen(kw_only=True)
class CapitalChanges:
    timing: Literal["notice", "by_size", "review", "basket"] = "notice"
    notice: int = 2
    daily_in: tuple[str, ...] = ()
    """Weightings in which share updates and new listings take effect on the next day."""
    shares_above: Decimal = Decimal("0.1")
    free_float_above: Decimal = Decimal("0.05")


@frozen(kw_only=True)
class Reviews:
    """Reviews are implemented at the close of the third Friday of these months."""

    months: tuple[int, ...] = ()
    cut_off: Literal["fourth_friday_before", "tuesday_before_first_friday"] = "fourth_friday_before"
    selection: str | None = None
    """The day whose closes a review uses, in the words of a timetable; None for the cut-off."""
    announcement: str | None = None
    rank_by_full_cap: bool = False
    buffer: Decimal | None = None
    """The part of the member count by which the last place must be passed to enter or leave."""
    fix_shares: bool = False
    """Whether chosen weights become shares at the selection date's closes."""
    final_days: int | None = None
    """Calculation days before its implementation from which a review should no longer change."""


@frozen(kw_only=True)
class Rulebook:
    name: str
    provider: str
    sections: dict[str, str] = Factory(dict)
    """The section that governs each topic. `a.b` falls back on `a`."""
    house_rules: tuple[str, ...] = ()
    """The settings in which an index departs from the preset."""
    notice_calendar: str | None = None
    """Where notice periods are counted, if not on the index's own calendar."""
    convert_through: str | None = None
    postpone_for_china_connect: bool = False
    same_day_corrections_until: str | None = None
    """The time in CET before which an error is corrected on the day it is found."""
    rounding: Rounding = Rounding()
    dividends: Dividends = Dividends()
    dividend_changes: DividendChanges = DividendChanges()
    stock_dividends: StockDividends = StockDividends()
    rights: Rights = Rights()
    buybacks: Buybacks = Buybacks()
    spin_offs: SpinOffs = SpinOffs()
    takeovers: Takeovers = Takeovers()
    exits: Exits = Exits()
    suspensions: Suspensions = Suspensions()
    capital_changes: CapitalChanges = CapitalChanges()
    reviews: Reviews = Reviews()

    def cite(self, topic: str) -> str:
        """The provider and section behind a treatment, such as `STOXX 8.1.3`."""
        section = self.sections.get(topic) or self.sections.get(topic.partition(".")[0])
        if section:
            citation = f"{self.provider} {section}"
        else:
            citation = f"{self.provider} (textbook)" if self.sections else self.provider
        return f"{citation}, with house rules" if self.house_rules else citation
