"""STOXX Calculation Guide, November 2025."""

from decimal import Decimal

from rules.rulebooks import settings as s

_TOKEN_PRICE = Decimal("0.0000001")
_EXIT = s.Exit(timing="notice", suspended_price=_TOKEN_PRICE)

STOXX = s.Rulebook(
    name="stoxx",
    provider="STOXX",
    sections={
        "divisor": "7.2",
        "cash_dividend": "8.1.1",
        "special_dividend": "8.1.2",
        "split": "8.1.3",
        "rights": "8.1.4",
        "rights.standard": "8.1.4.1",
        "rights.highly_dilutive": "8.1.4.2",
        "stock_dividend": "8.1.5.1",
        "stock_dividend.treasury": "8.1.5.2",
        "stock_dividend.redeemable": "8.1.5.3",
        "stock_dividend.other": "8.1.5.4",
        "capital_return": "8.1.6",
        "buyback": "8.1.7",
        "spin_off": "8.1.8",
        "rights.combined": "8.1.9",
        "stock_dividend.combined": "8.1.9",
        "basket": "8.1.10",
        "addition": "8.1.10",
        "line_change": "8.1.10",
        "capital": "8.2",
        "capital.review_week": "8.2.1",
        "takeover.free_float": "8.3.1",
        "takeover": "8.3.2",
        "conversion": "8.3.2",
        "takeover.review": "8.3.2.1",
        "spin_off.ineligible": "8.4",
        "removal.sector": "8.5",
        "removal": "8.1.10",
        "suspension": "8.6.2",
        "bankruptcy": "8.6.3",
        "delisting": "8.6.4",
        "removal.china_connect": "8.6.4",
        "dividend_change": "8.7",
        "manual": "9.1",
        "correction": "12",
    },
    # 4.3 to 4.5
    rounding=s.Rounding(
        divisor=0, market_value=0, price=7, rate=7, index_shares=2, weighting_factor=0, free_float=4
    ),
    convert_through="EUR",
    # 5.7
    reviews=s.Reviews(
        months=(3, 6, 9, 12),
        cut_off="fourth_friday_before",
        selection="thursday before second friday",
        announcement="second friday",
        fix_shares=True,
        final_days=2,
    ),
    # 8.1
    dividends=s.Dividends(special_net_in=("price", "net")),
    rights=s.Rights(
        highly_dilutive="rights_line", in_other_stock=False, in_other_instruments=False
    ),
    stock_dividends=s.StockDividends(
        treasury_as_cash=True,
        redeemable_needs_price=False,
        of_another_company="deduct",
        taxed_when_marked=True,
    ),
    # 8.2
    capital_changes=s.CapitalChanges(timing="by_size"),
    # 8.3
    takeovers=s.Takeovers(
        stake_from=Decimal("0.85"),
        free_float_below=Decimal("0.1"),
        free_float_change_from=Decimal("0.05"),
        member_acquirer="unchanged",
        outside_acquirer_replaces=True,
        advance_to_review=True,
    ),
    # 8.4
    spin_offs=s.SpinOffs(never_listed="deduct"),
    # 8.5 and 8.6
    suspensions=s.Suspensions(remove_after_days=10, remove_at_review=True),
    exits=s.Exits(
        sector=_EXIT,
        bankruptcy=_EXIT,
        delisting=s.Exit(suspended_price=_TOKEN_PRICE),
        china_connect=s.Exit(timing="connect", notice=1, suspended_price=_TOKEN_PRICE),
        ineligible=_EXIT,
        nationalisation=_EXIT,
        sanctions=_EXIT,
        domicile=_EXIT,
    ),
    # 8.7
    dividend_changes=s.DividendChanges(within_months=3),
    # 12.1
    same_day_corrections_until="15:30",
)

PRESETS = (STOXX,)
