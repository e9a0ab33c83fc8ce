"""Solactive Equity Index Methodology, version 1.17."""

from decimal import Decimal

from attrs import evolve

from rules.rulebooks import settings as s

_EXIT = s.Exit(suspended_price=Decimal("0.00000001"))

SOLACTIVE = s.Rulebook(
    name="solactive",
    provider="Solactive",
    sections={
        "divisor": "1.2",
        "manual": "2.1",
        "cash_dividend": "2.1.1",
        "special_dividend": "2.1.1",
        "capital_return": "2.1.1.3.7",
        "dividend_change": "2.1.1.3.8",
        "stock_dividend.redeemable": "2.1.1.3.10",
        "stock_dividend": "2.1.2",
        "split": "2.1.3",
        "rights": "2.1.4",
        "buyback": "2.1.5",
        "spin_off": "2.1.6.1",
        "spin_off.ineligible": "2.1.6.2",
        "spin_off.tax": "2.1.6.4",
        "takeover": "2.1.7",
        "conversion": "2.1.7",
        "line_change": "2.1.7.2 and 2.1.8.1",
        "delisting": "2.1.8",
        "removal": "2.1.8",
        "removal.nationalisation": "2.1.9",
        "bankruptcy": "2.1.10",
        "suspension": "1.2.4",
        "basket": "2.2",
        "basket.fee": "2.2.3",
        "capital": "2.2",
        "china_connect": "2.4.2",
        "removal.china_connect": "2.4.3.1",
        "removal.sanctions": "2.5",
        "freeze": "2.5",
    },
    # 1.3
    rounding=s.Rounding(divisor=6),
    # 2.1.1
    dividends=s.Dividends(capital_return_taxed=False, tax_credits=True, receipts_always_net=True),
    dividend_changes=s.DividendChanges(method="ex_date_holding", timing="friday"),
    # 2.1.4 and 2.1.5
    rights=s.Rights(
        shares=s.ByWeighting(fixed="issue"),
        dividend_disadvantage="ignore",
        in_other_stock=False,
        in_other_instruments=False,
    ),
    buybacks=s.Buybacks(shares=s.ByWeighting(fixed="issue"), test="above_close"),
    # 2.1.6 and 2.3.2
    spin_offs=s.SpinOffs(
        entry_price="zero",
        into_member="shares",
        never_listed="ignore",
        taxed_when_marked=True,
        untraded_joins_basket=False,
    ),
    # 2.1.7 and 2.1.8.1
    takeovers=s.Takeovers(
        free_float_below=Decimal("0.15"),
        member_acquirer="shares",
        follows_another_currency=False,
    ),
    # 2.1.8 to 2.1.10, 2.4.3 and 2.5
    exits=s.Exits(
        delisting=_EXIT,
        domicile=_EXIT,
        ineligible=_EXIT,
        nationalisation=evolve(
            _EXIT, free_float_below=Decimal("0.15"), price_from_announcement=True
        ),
        bankruptcy=evolve(_EXIT, price_from_announcement=True),
        china_connect=_EXIT,
        sanctions=_EXIT,
    ),
    # 2.2
    capital_changes=s.CapitalChanges(timing="basket"),
    # 2.4.2
    postpone_for_china_connect=True,
    # 3
    notice_calendar="stuttgart",
)

PRESETS = (SOLACTIVE,)
