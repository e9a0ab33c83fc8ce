"""The tables of closes and of exchange rates. Each day of either becomes one draft."""

from collections.abc import Iterator
from decimal import Decimal

from attrs import evolve

from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.events.market import Closes, Quote, Rates, pair_problems
from ledger.importers.cells.columns import Column, Holds
from ledger.importers.cells.numbers import ALL_CURRENCIES, SIGNS
from ledger.importers.layouts.common import CURRENCY, DATE, ISIN, SECURITY, SOURCE
from ledger.importers.layouts.listings import main_listings
from ledger.importers.tables.layout import Layout, Row, Table
from rules.bounds import ABOVE_ZERO, ZERO_OR_MORE, Bound
from rules.currencies import major
from rules.numbers import MAX_DIGITS, ONE, exact, plain, rounded
from rules.problems import Problem

_POWER = Bound("a power of ten from 0 to 9", lambda value: 0 <= value <= 9)


def _closes(table: Table, directory: Directory) -> Iterator[Draft | Problem | str]:
    table, remarks = main_listings(table, directory)
    yield from remarks
    yield from _currency_problems(table, directory)
    for rows in table.grouped("date", "source"):
        by_security: dict[str, Row] = {}
        for row in rows:
            first = by_security.setdefault(row.cells["security"], row)
            if first is not row and _quote(first) != _quote(row):
                yield _twice(table, row, first, row.cells["security"])
        quotes = {security: _quote(row) for security, row in by_security.items()}
        closes = Closes.of(rows[0].cells["date"], quotes, rows[0].cells.get("source", ""))
        yield table.draft(closes, rows[0], by_security)


def _quote(row: Row) -> Quote:
    given = row.cells.get
    # Exchanges print an open of zero for a stock that did not trade.
    return Quote(given("close"), given("open") or None, given("volume"), given("turnover"))


def _currency_problems(table: Table, directory: Directory) -> Iterator[Problem]:
    seen = set()
    for row in table.rows:
        for name in ("currency", "close_unit"):
            sign, security = row.cells.get(name), row.cells["security"]
            if sign is None or (security, sign) in seen:
                continue
            seen.add((security, sign))
            quoted = directory.on(security, row.cells["date"]).currency
            if major(quoted) not in map(major, SIGNS.get(sign, [sign])):
                yield table.problem(
                    row,
                    f"the close is in {sign}, but {security} is quoted in {quoted}",
                    f"Give its closes in {quoted}, or correct the security's currency.",
                )


def _rates(table: Table, directory: Directory) -> Iterator[Draft | Problem | str]:
    codes: set[str] = set()
    for rows in table.grouped("date", "source"):
        by_pair: dict[str, Row] = {}
        for row in rows:
            base, quote = _pair(row)
            if problem := next(pair_problems(base, quote), None):
                yield table.sheet.placed(problem, row.line)
                continue
            codes |= {base, quote}
            first = by_pair.setdefault(f"{base}/{quote}", row)
            if _rate(first) != _rate(row):
                yield _twice(table, row, first, f"{base}/{quote}")
        rates: dict[str, Decimal | None] = {pair: _rate(by_pair[pair]) for pair in sorted(by_pair)}
        day, source = rows[0].cells["date"], rows[0].cells.get("source", "")
        yield table.draft(Rates(day=day, source=source, rates=rates), rows[0], by_pair)
    if others := sorted(codes - ALL_CURRENCIES):
        yield f"not in ISO 4217: {', '.join(others)}"


@exact
def _rate(row: Row) -> Decimal:
    """For one of the base."""
    rate: Decimal = row.cells["rate"]
    unit = row.cells.get("unit", ONE).scaleb(row.cells.get("unit_power", 0))
    return rate if unit == 1 else Decimal(plain(rounded(rate / unit, MAX_DIGITS)))


def _pair(row: Row) -> tuple[str, str]:
    if "pair" not in row.cells:
        return row.cells["base"], row.cells["quote"]
    letters = "".join(filter(str.isalpha, row.cells["pair"].removesuffix("=X")))
    letters = letters.upper() if letters.islower() else letters  # GBp must not become GBP.
    return letters[:3], letters[3:]


def _twice(table: Table, row: Row, first: Row, subject: str) -> Problem:
    cause = f"this contradicts line {first.line}, which also gives {subject} on {row.cells['date']}"
    if row.cells.get("isin") != first.cells.get("isin"):
        remedy = f"They have different ISINs. Record the ISIN of {subject} in a securities table."
        return table.problem(row, cause, remedy)
    return table.clash(row, first, cause, "Keep the right row, or give each its own source.")


CLOSE = Column(
    "close",
    Holds.MONEY,
    "closing price,close price,price close,official close,closing,cls pric,close/last,px last,"
    "last price,last,price",
    required=True,
    may_be_empty=True,
    bound=ABOVE_ZERO,
)
PRICES = Layout(
    "prices",
    (
        DATE,
        SECURITY,
        CLOSE,
        Column(
            "open",
            Holds.MONEY,
            "open price,opening price,price open,opn pric,px open",
            bound=ZERO_OR_MORE,
        ),
        Column(
            "volume",
            Holds.NUMBER,
            "traded volume,shares traded,number of shares,tottrdqty,ttl tradg vol,px volume",
            bound=ZERO_OR_MORE,
        ),
        Column(
            "turnover",
            Holds.MONEY,
            "traded value,value traded,tottrdval,ttl trf val",
            bound=ZERO_OR_MORE,
        ),
        SOURCE,
        ISIN,
        CURRENCY,
        Column("exchange", synonyms="mic,market"),
    ),
    _closes,
    foreign=frozenset(("exdate", "amount")),
    figure="close",
)
PRICE_HISTORY = Layout(
    "prices",
    (
        DATE,
        SECURITY,
        CLOSE,
        ISIN,
        Column("adj_close", Holds.MONEY, "adjusted close,close adj,adjusted,adj price"),
        Column("high", Holds.MONEY),
        Column(
            "factor",
            Holds.NUMBER,
            "adj factor,adjustment factor,adjust factor,cumulative adjustment factor,cfacpr",
        ),
        Column(
            "dividend",
            Holds.MONEY,
            "dividends,dividend amount,ex dividend,div cash,cash dividend",
            bound=ZERO_OR_MORE,
        ),
        Column(
            "split",
            Holds.NUMBER,
            "splits,stock splits,split ratio,split coefficient,split factor",
            bound=ZERO_OR_MORE,
        ),
    ),
)
"""What else a vendor's price history may have. None of it is recorded with the closes."""
_RATE = Column(
    "rate",
    Holds.NUMBER,
    "fx rate,exchange rate,fx,mid,fixing,obs value",
    required=True,
    may_be_empty=True,
    bound=ABOVE_ZERO,
)
_OF_A_RATE = (
    _RATE,
    Column("unit", Holds.NUMBER, "units,nominal", bound=ABOVE_ZERO),
    Column("unit_power", Holds.INTEGER, "unit mult", bound=_POWER),
    SOURCE,
)
# The codes of SDMX come first, since its files may also spell each currency out.
_BASE = Column(
    "base",
    Holds.CURRENCY,
    "base cur,currency denom,base currency,base ccy,from currency,from",
    required=True,
)
_QUOTE = Column(
    "quote",
    Holds.CURRENCY,
    "quote cur,counter currency,quote currency,quote ccy,to currency,to",
    required=True,
)
RATES = Layout("fx", (DATE, _BASE, _QUOTE, *_OF_A_RATE), _rates, figure="rate")
_PAIR = Column("pair", synonyms="currency pair,ccy pair", required=True)
LAYOUTS = (PRICES, RATES, evolve(RATES, columns=(DATE, _PAIR, *_OF_A_RATE)))
