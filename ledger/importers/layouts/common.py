"""The columns that several tables have, so that they go by the same names in each."""

from attrs import evolve

from ledger.importers.cells.columns import Column, Holds
from rules.bounds import ABOVE_ZERO, FACTOR

DATE = Column(
    "date",
    Holds.DATE,
    "trade date,trading date,price date,close date,closing date,closing price datetime,"
    "business date,trad dt,as of,as of date,day,timestamp,datetime,time period,"
    "observation date",
    required=True,
)
SECURITY = Column(
    "security",
    synonyms="security id,security code,ticker,symbol,ticker symbol,tckr symb,instrument,stock,"
    "ric,code,constituent,member",
    required=True,
)
ISIN = Column("isin", Holds.CODE, "isin code")
CURRENCY = Column("currency", Holds.CURRENCY, "ccy,currency code,quote currency,trading currency")
REQUIRED_CURRENCY = evolve(CURRENCY, required=True)
SOURCE = Column("source")
SHARES = Column(
    "shares",
    Holds.NUMBER,
    "number of shares,shares outstanding,share count,shares in issue,index shares",
    bound=ABOVE_ZERO,
)
FREE_FLOAT = Column(
    "free_float", Holds.FRACTION, "free float factor,float,float factor,ff,iwf", bound=FACTOR
)
