"""Euronext's Corporate Actions Guide 25-02 and its Index Calculation Rulebook 21-02."""

from decimal import Decimal

from attrs import evolve

from rules.rulebooks import settings as s

_FAST_EXIT = s.Exit(timing="notice", notice=5, suspended_price=None)

EURONEXT = s.Rulebook(
    name="euronext",
    provider="Euronext",
    sections={
        "basket": "calculation 2",
        "divisor": "calculation 4.2",
        "cash_dividend": "calculation 4.3",
        "manual": "actions 2",
        "special_dividend": "actions 3.1",
        "capital_return": "actions 3.1",
        "stock_dividend": "actions 3.1",
        "dividend_change": "actions 3.1",
        "split": "actions 3.2",
        "rights": "actions 3.3",
        "buyback": "actions 3.4",
        "spin_off": "actions 4.1",
        "takeover": "actions 4.2",
        "conversion": "actions 4.2",
        "line_change": "actions 4.2 and 4.5",
        "addition": "actions 4.3",
        "capital": "calculation 2",
        "suspension": "actions 4.4",
        "bankruptcy": "actions 4.4",
        "delisting": "actions 4.5",
        "removal": "actions 4.5",
    },
    # Calculation 3.2 and 4.3
    rounding=s.Rounding(free_float_step=Decimal("0.05")),
    dividends=s.Dividends(reinvestment="points", special_net_in=()),
    # Actions 3.1
    stock_dividends=s.StockDividends(regular_as_cash=True),
    dividend_changes=s.DividendChanges(method="points"),
    # Actions 3.3
    rights=s.Rights(
        shares=s.ByWeighting(full_cap="price_only"),
        after_dividends=True,
        dividend_disadvantage="not_fungible",
        highly_dilutive="rights_and_cash_lines",
        repair_issues=False,
    ),
    # Actions 3.4
    buybacks=s.Buybacks(shares=s.ByWeighting(fixed="price_only"), test="premium"),
    # Actions 4.1
    spin_offs=s.SpinOffs(untraded_days=20),
    # Actions 4.2
    takeovers=s.Takeovers(
        remove_in=("free_float", "fixed", "price"),
        stake_above=Decimal("0.85"),
        free_float_below=None,
        control_above=Decimal("0.5"),
        free_float_change_from=Decimal("0.05"),
        wait_for_extension=True,
        share_bid_from=Decimal("0.75"),
        member_acquirer="index_shares",
        outside_acquirer_replaces=True,
        deal_terms="at_removal",
        divisor_for_cash_only=True,
    ),
    # Actions 4.3
    capital_changes=s.CapitalChanges(timing="basket", daily_in=("full_cap",)),
    # Actions 4.4 and 4.5
    suspensions=s.Suspensions(decide_within_days=2),
    exits=s.Exits(
        bankruptcy=s.Exit(timing="notice", notice=1),
        delisting=s.Exit(timing="before_delisting", notice=1),
        full_cap_delisting=s.Exit(notice=0, suspended_price=None),
        ineligible=_FAST_EXIT,
        sector=_FAST_EXIT,
        china_connect=_FAST_EXIT,
        nationalisation=_FAST_EXIT,
        sanctions=_FAST_EXIT,
        domicile=_FAST_EXIT,
    ),
    # Calculation 1.7 and 2
    reviews=s.Reviews(fix_shares=True, final_days=2),
    # Actions 4.6
    notice_calendar="weekdays",
)

# Actions 3.3: Oslo's free-float indices take up the new shares on the ex-date, however many.
OSLO = evolve(
    EURONEXT,
    name="euronext-oslo",
    rights=evolve(EURONEXT.rights, highly_dilutive="standard", dividend_disadvantage="ignore"),
)

# Actions 4.2: Paris-aligned and climate-transition indices drop a target once control passes.
CLIMATE = evolve(
    EURONEXT,
    name="euronext-pab",
    takeovers=evolve(EURONEXT.takeovers, stake_above=Decimal("0.5")),
)

PRESETS = (EURONEXT, OSLO, CLIMATE)
