"""The tables that `reconcile` and `diagnose` read: outside levels, and an outside basket."""

from attrs import evolve

from ledger.importers.cells.columns import Column, Holds
from ledger.importers.layouts.common import CURRENCY, DATE, FREE_FLOAT, ISIN, SECURITY, SHARES
from ledger.importers.layouts.market import CLOSE
from ledger.importers.tables.layout import Layout
from rules.bounds import ABOVE_ZERO, PART, ZERO_OR_MORE


def _never_recorded(name: str, *columns: Column, figure: str | None = None) -> Layout:
    lenient = tuple(evolve(column, takes_any_decimals=True) for column in columns)
    return Layout(name, lenient, figure=figure)


LEVELS = _never_recorded(
    "levels",
    DATE,
    Column(
        "level",
        Holds.MONEY,
        f"index level,closing level,index value,close,{CLOSE.synonyms},value,obs value,published",
        required=True,
        may_be_empty=True,
        bound=ZERO_OR_MORE,
    ),
    figure="level",
)
HOLDINGS = _never_recorded(
    "holdings",
    SECURITY,
    ISIN,
    Column("name", synonyms="security name,instrument name,company name"),
    evolve(DATE, required=False),
    evolve(CURRENCY, synonyms=f"{CURRENCY.synonyms},local currency"),
    Column("price", Holds.MONEY, f"close,local price,{CLOSE.synonyms}", bound=ZERO_OR_MORE),
    Column("fx", Holds.NUMBER, "fx rate,exchange rate,rate", bound=ABOVE_ZERO),
    evolve(SHARES, synonyms=f"{SHARES.synonyms},shares held,quantity", bound=ZERO_OR_MORE),
    FREE_FLOAT,
    Column("cap_factor", Holds.FRACTION, "capping factor,capping", bound=ABOVE_ZERO),
    Column("weight", Holds.FRACTION, "index weight,weighting", bound=PART),
)
