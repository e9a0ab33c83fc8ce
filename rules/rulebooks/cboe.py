"""Cboe Europe Index Rules and Methodology, version 8."""

from decimal import Decimal

from rules.rulebooks import settings as s

_AT_LAST_CLOSE = s.Exit(suspended_price=None)
_AT_REVIEW = s.Exit(timing="review", suspended_price=None)

CBOE = s.Rulebook(
    name="cboe",
    provider="Cboe",
    sections={
        "manual": "2.2",
        "basket": "4.1",
        "addition": "4.5 and 6.15",
        "divisor": "5.4",
        "cash_dividend": "6.1",
        "special_dividend": "6.2",
        "split": "6.3",
        "stock_dividend": "6.4",
        "rights": "6.5",
        "takeover": "6.6",
        "spin_off": "6.7",
        "capital_return": "6.8",
        "capital_return.regular_country": "6.8.1",
        "buyback": "6.9",
        "capital": "6.10 and 6.11",
        "conversion": "6.12",
        "spin_off.member": "6.13",
        "bankruptcy": "6.14 and 6.15",
        "delisting": "6.14",
        "removal": "6.14",
        "suspension": "6.15",
        "line_change": "6.16",
        "removal.sector": "8.3",
    },
    # 3.4 and 4.1
    rounding=s.Rounding(free_float_step=Decimal("0.01")),
    reviews=s.Reviews(
        months=(3, 6, 9, 12),
        cut_off="tuesday_before_first_friday",
        announcement="tuesday before third friday",
        rank_by_full_cap=True,
        buffer=Decimal("0.1"),
    ),
    # 6.2 and 6.8
    dividends=s.Dividends(special_from=Decimal("0.05"), capital_return_regular_in=("CH",)),
    # 6.5
    rights=s.Rights(shares=s.ByWeighting(fixed="issue"), in_other_instruments=False),
    # 6.6 and 6.12
    takeovers=s.Takeovers(
        stake_above=Decimal(0),
        free_float_below=Decimal("0.1"),
        low_float_overrides_conditions=True,
        deal_terms="never",
        conversion_keeps_divisor=True,
    ),
    # 6.7 and 6.13
    spin_offs=s.SpinOffs(ineligible="next_day", into_member="deduct", never_listed="theoretical"),
    # 6.9
    buybacks=s.Buybacks(shares=s.ByWeighting(fixed="issue")),
    # 6.10 and 6.11
    capital_changes=s.CapitalChanges(timing="review"),
    # 6.14, 6.15 and 8.3
    suspensions=s.Suspensions(decide_after_months=12),
    exits=s.Exits(
        delisting=_AT_LAST_CLOSE,
        ineligible=_AT_LAST_CLOSE,
        china_connect=_AT_LAST_CLOSE,
        nationalisation=_AT_LAST_CLOSE,
        sanctions=_AT_LAST_CLOSE,
        domicile=_AT_REVIEW,
        sector=_AT_REVIEW,
    ),
)

PRESETS = (CBOE,)
