"""What the issuer said, recorded once for all indices."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Literal

from msgspec import Struct, structs

from rules.numbers import ONE

Cause = Literal["ineligible", "sector", "china_connect", "nationalisation", "sanctions", "domicile"]
_NAMING = 3
"""The id, type and security, which come before the terms."""


class Action(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    """One corporate action. A term that is None was not given, and takes its ordinary value.

    `TERM_HELP` says what each term means, and `ACTION_TYPES` which of them a type takes.
    """

    id: str
    type: str
    security: str
    ex_date: date | None = None
    announced: date | None = None
    amount: Decimal | None = None
    currency: str | None = None
    new: Decimal | None = None
    old: Decimal | None = None
    price: Decimal | None = None
    other: str | None = None
    fraction: Decimal | None = None
    shares: Decimal | None = None
    free_float: Decimal | None = None
    stake: Decimal | None = None
    tax_rate: Decimal | None = None
    dividend_disadvantage: Decimal | None = None
    reason: str | None = None

    provisional: bool | None = None
    after: str | None = None
    indices: tuple[str, ...] = ()

    regular: bool | None = None
    estimated: bool | None = None
    taxable: bool | None = None
    tax_kind: str | None = None
    tax_kind_part: Decimal | None = None
    franking: Decimal | None = None
    conduit_income: Decimal | None = None
    imputation_credit: Decimal | None = None
    paid_from: Literal["treasury", "redeemable"] | None = None
    corrects: str | None = None
    original_ex_date: date | None = None
    connect_reopens: date | None = None

    price_high: Decimal | None = None
    underwritten: bool | None = None
    tradable: bool | None = None
    repair: bool | None = None
    line: str | None = None
    listing_date: date | None = None

    eligible: bool | None = None
    parent_eligible: bool | None = None
    unconditional: bool | None = None
    extended: bool | None = None
    suspended: bool | None = None
    corporate_event: bool | None = None
    cause: Cause | None = None
    delisting_date: date | None = None
    end_date: date | None = None
    shares_date: date | None = None

    @property
    def day(self) -> date | None:
        """The first day on which a replay has to know of this action."""
        return self.original_ex_date or self.ex_date or self.announced

    @property
    def terms_day(self) -> date:
        """The close whose shares its terms are for."""
        return self.ex_date - timedelta(days=1) if self.ex_date else self.announced or date.min

    @property
    def first_known(self) -> date:
        return min(filter(None, (self.announced, self.ex_date)), default=date.max)

    @property
    def ratio(self) -> Decimal:
        """`new` for each `old`; 1 if the action has no ratio."""
        return self.new / self.old if self.new and self.old else ONE

    def given(self) -> dict[str, object]:
        """The terms that were given, by name."""
        terms = zip(self.__struct_fields__[_NAMING:], structs.astuple(self)[_NAMING:], strict=True)
        return {name: value for name, value in terms if value is not None and value != ()}


def stand_in_id(action_id: str, index: str) -> str:
    """The id of the action that an index follows in place of one that is overridden there."""
    return f"{action_id}@{index}"


TERM_HELP = {
    "ex_date": "The first day in force. It overrides each rulebook's timing.",
    "announced": "The day it was announced, or an offer became unconditional.",
    "amount": "Cash for each share held.",
    "currency": "The currency of the amount and price, if not the one the stock is quoted in.",
    "new": "Shares received, for each `old`.",
    "old": "Shares held, to receive `new`.",
    "price": "The price of one share.",
    "other": "The other company's security.",
    "fraction": "The part of all shares that is bought back, such as 0.2 or 20%.",
    "shares": "The new number of shares.",
    "free_float": "The new free float, such as 0.75 or 75%.",
    "stake": "The part of the company acquired. Ordinarily all of it.",
    "tax_rate": "A withholding rate for this action alone.",
    "dividend_disadvantage": "The dividend that each new share will not receive.",
    "reason": "Why, for the record.",
    "provisional": "Keep the action, but do not apply it yet.",
    "after": "The id of an action of the same day whose resulting shares this one applies to.",
    "indices": "Apply only in these indices. Needs a reason.",
    "regular": "Part of the ordinary dividend policy, or a routine change that can await a review.",
    "estimated": "The amount is an estimate, to be confirmed by a dividend_change.",
    "taxable": "Tax is withheld, although this kind of action ordinarily bears none.",
    "tax_kind": "The `kind` of tax rate that applies, such as reit or interest_on_capital.",
    "tax_kind_part": "The part of the amount that `tax_kind` covers (a UK property income part).",
    "franking": "The franked part of an Australian dividend.",
    "conduit_income": "The part of an Australian dividend that is conduit foreign income.",
    "imputation_credit": "The New Zealand imputation credit for each share.",
    "paid_from": "Where the shares come from, if they are not newly issued.",
    "corrects": "The id of the dividend that changed, or of the last change to it.",
    "original_ex_date": "The ex-date of the dividend that changed. Filled in from the ledger.",
    "connect_reopens": "The next China Connect trading day, if the ex-date is not one.",
    "price_high": "The top of the subscription price range; `price` is its bottom.",
    "underwritten": "Whether the issue is fully underwritten. Ordinarily it is.",
    "tradable": "Whether the rights trade on the ex-date, or the other company will ever list.",
    "repair": "A repair issue, open only to those left out of a private placement.",
    "line": "The security under which the rights trade, one right for each share held.",
    "listing_date": "The day the new shares are listed.",
    "eligible": "Whether the other company qualifies for the index. Ordinarily it does.",
    "parent_eligible": "Whether the parent still qualifies for the index. Ordinarily it does.",
    "unconditional": "Whether the offer's conditions are met. Ordinarily they are.",
    "extended": "The offer period was extended.",
    "suspended": "The stock has stopped trading.",
    "corporate_event": "The suspension is for a corporate event, such as a merger.",
    "cause": "Why the stock must leave. For a change of sector, name the indices that it leaves.",
    "delisting_date": "The day the delisting, or the loss of eligibility, takes effect.",
    "end_date": "The day trading resumes, or the freeze ends.",
    "shares_date": "The day on which the company had these `shares`, if that is an earlier one.",
}
