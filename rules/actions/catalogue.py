"""The types of action: the terms each takes, and its place in the order of a day."""

from enum import IntEnum

from attrs import frozen


class Stage(IntEnum):
    """The order in which one day's actions apply."""

    RESTATEMENT = 1
    """Gains and losses that the basket of the previous close bears, such as a removal price."""
    BASKET = 2
    MEMBERSHIP = 3
    CASH = 4
    ENTITLEMENTS = 5
    SPLITS = 6
    CAPITAL = 7
    DISCRETION = 8
    CLOSE = 9
    """Prices for lines that may have no close of their own."""


_ANY_TYPE = ("ex_date", "announced", "reason", "provisional", "after", "indices")
_TAX = "tax_rate tax_kind tax_kind_part franking conduit_income imputation_credit"
_DIVIDEND = f"currency estimated connect_reopens {_TAX}"
_EXIT = "price currency suspended"


@frozen
class ActionType:
    name: str
    stage: Stage
    summary: str
    example: str
    _needs: str = ""
    """Terms, separated by spaces. Of those joined by `|`, one is enough."""
    _takes: str = ""
    timed_by_rulebook: bool = False
    """Whether an announcement date can stand in for the ex-date."""

    @property
    def needs(self) -> list[list[str]]:
        when = "ex_date|announced" if self.timed_by_rulebook else "ex_date"
        return [choice.split("|") for choice in [when, *self._needs.split()]]

    @property
    def terms(self) -> tuple[str, ...]:
        needed = [term for choice in self.needs for term in choice]
        return tuple(dict.fromkeys([*needed, *self._takes.split(), *_ANY_TYPE]))


# Within a stage, actions apply in the order of this table.
_TYPES = (
    ActionType(
        "takeover",
        Stage.MEMBERSHIP,
        "A bid by `other`, for `amount` in cash and/or `new` of its shares for each `old`.",
        "--announced 2024-03-05 --other BOLT --amount 12 --new 1 --old 2 --stake 90%",
        "amount|new",
        f"other old stake free_float shares eligible unconditional extended delisting_date {_EXIT}",
        timed_by_rulebook=True,
    ),
    ActionType(
        "conversion",
        Stage.MEMBERSHIP,
        "A share class turns into `other`: `new` of them for each `old`.",
        "--ex-date 2024-03-06 --other BOLT --new 1 --old 1",
        "other new old",
        timed_by_rulebook=True,
    ),
    ActionType(
        "line_change",
        Stage.MEMBERSHIP,
        "The index follows the company on the line `other`: tendered, newly listed or a proxy.",
        "--announced 2024-03-05 --other BOLT",
        "other",
        "new old stake eligible",
        timed_by_rulebook=True,
    ),
    ActionType(
        "delisting",
        Stage.MEMBERSHIP,
        "The stock leaves its exchange, at `price` or else its last close.",
        "--announced 2024-03-05 --delisting-date 2024-03-28",
        "",
        f"delisting_date {_EXIT}",
        timed_by_rulebook=True,
    ),
    ActionType(
        "bankruptcy",
        Stage.MEMBERSHIP,
        "The company is insolvent, and leaves at `price` or else its last close.",
        "--announced 2024-03-05 --suspended",
        "",
        f"delisting_date {_EXIT}",
        timed_by_rulebook=True,
    ),
    ActionType(
        "removal",
        Stage.MEMBERSHIP,
        "The stock no longer qualifies, for the given `cause`.",
        "--announced 2024-03-05 --cause china_connect",
        "cause",
        f"delisting_date free_float regular {_EXIT}",
        timed_by_rulebook=True,
    ),
    ActionType(
        "suspension",
        Stage.MEMBERSHIP,
        "Trading stops from the ex-date, until `end_date` if one is announced.",
        "--ex-date 2024-03-06",
        "",
        "end_date corporate_event price currency",
    ),
    ActionType(
        "freeze",
        Stage.MEMBERSHIP,
        "Under sanctions, an index keeps its shares as they are, through reviews too.",
        "--ex-date 2024-03-06 --end-date 2024-09-30",
        "",
        "end_date",
    ),
    ActionType(
        "addition",
        Stage.MEMBERSHIP,
        "A stock joins the named indices between reviews, at `price` or else its last close.",
        "--ex-date 2024-03-06 --shares 5000000 --indices X --reason 'new listing'",
        "shares indices",
        "free_float price currency regular shares_date",
        timed_by_rulebook=True,
    ),
    ActionType(
        "cash_dividend",
        Stage.CASH,
        "An ordinary dividend of `amount` a share, before tax.",
        "--ex-date 2024-03-06 --amount 2",
        "amount",
        _DIVIDEND,
    ),
    ActionType(
        "special_dividend",
        Stage.CASH,
        "A dividend of `amount` a share, outside the ordinary policy.",
        "--ex-date 2024-03-06 --amount 8",
        "amount",
        _DIVIDEND,
    ),
    ActionType(
        "capital_return",
        Stage.CASH,
        "A repayment of `amount` a share; with a consolidation, `new` shares for each `old`.",
        "--ex-date 2024-03-06 --amount 10 --new 9 --old 10",
        "amount",
        f"new old regular taxable {_DIVIDEND}",
    ),
    ActionType(
        "dividend_change",
        Stage.CASH,
        "After its ex-date, the issuer changes a dividend to `amount` (0 if it is not paid).",
        "--announced 2024-04-10 --corrects DIV-1 --amount 1.5",
        "corrects amount",
        "original_ex_date",
        timed_by_rulebook=True,
    ),
    ActionType(
        "spin_off",
        Stage.CASH,
        "Holders receive `new` shares of `other` for each `old`; `price` estimates one of them.",
        "--ex-date 2024-03-06 --other BOLT --new 1 --old 2 --price 60",
        "other new old",
        "price currency eligible parent_eligible tradable listing_date regular taxable tax_rate",
    ),
    ActionType(
        "rights",
        Stage.ENTITLEMENTS,
        "Holders may buy `new` shares for each `old` at `price`. For rights to something "
        "other than shares, give their value for each share held as `amount`.",
        "--ex-date 2024-03-06 --new 1 --old 4 --price 60",
        "new|amount price|amount",
        "old currency other price_high dividend_disadvantage underwritten tradable repair line "
        "listing_date connect_reopens",
    ),
    ActionType(
        "buyback",
        Stage.ENTITLEMENTS,
        "The company buys back a `fraction` of all its shares at `price`.",
        "--ex-date 2024-03-06 --fraction 20% --price 120",
        "fraction price",
        "currency connect_reopens",
    ),
    ActionType(
        "stock_dividend",
        Stage.ENTITLEMENTS,
        "Holders receive `new` more shares for each `old`: a bonus or scrip issue.",
        "--ex-date 2024-03-06 --new 1 --old 10",
        "new old",
        "other price currency paid_from regular eligible taxable tax_rate",
    ),
    ActionType(
        "split",
        Stage.SPLITS,
        "Each `old` shares become `new` shares; also a reverse split.",
        "--ex-date 2024-03-06 --new 4 --old 1",
        "new old",
    ),
    ActionType(
        "shares_change",
        Stage.CAPITAL,
        "The company now has this many `shares`.",
        "--announced 2024-03-05 --shares 11100000",
        "shares",
        "free_float",
        timed_by_rulebook=True,
    ),
    ActionType(
        "free_float_change",
        Stage.CAPITAL,
        "The stock now has this `free_float`.",
        "--announced 2024-03-05 --free-float 74%",
        "free_float",
        timed_by_rulebook=True,
    ),
    ActionType(
        "manual",
        Stage.DISCRETION,
        "A use of discretion: the adjusted `price` and/or the index's `shares`.",
        "--ex-date 2024-03-06 --price 92.5 --reason 'partly paid rights'",
        "price|shares reason",
        "currency",
    ),
)
ACTION_TYPES = {action_type.name: action_type for action_type in _TYPES}
EXCHANGE_TYPES = ("takeover", "conversion", "line_change")
"""In these, one line may be given up for another."""
CAPITAL_TYPES = ("shares_change", "free_float_change")
DIVIDEND_TYPES = ("cash_dividend", "special_dividend", "capital_return")
PAYMENT_TYPES = (*DIVIDEND_TYPES, "dividend_change")
