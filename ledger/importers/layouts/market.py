"""The tables of closes and of exchange rates. Each day of either becomes one draft."""

from collections.abc import Iterator

from attrs import evolve

from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.events.market import Closes, Quote, Rates, pair_problems
from ledger.importers.cells.columns import Column, Holds
from ledger.importers.cells.numbers import SIGNS
from ledger.importers.layouts.common import CURRENCY, DATE, ISIN, SECURITY, SOURCE
from ledger.importers.layouts.listings import main_listings
from ledger.importers.tables.layout import Layout, Row, Table
from rules.bounds import ABOVE_ZERO, ZERO_OR_MORE
from rules.currencies import major
from rules.problems import Problem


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


def _rates(table: Table, directory: Directory) -> Iterator[Draft | Problem]:
    for rows in table.grouped("date", "source"):
        by_pair: dict[str, Row] = {}
        for row in rows:
            base, quote = _pair(row)
            if problem := next(pair_problems(base, quote), None):
                yield table.sheet.placed(problem, row.line)
                continue
            first = by_pair.setdefault(f"{base}/{quote}", row)
            if first.cells["rate"] != row.cells["rate"]:
                yield _twice(table, row, first, f"{base}/{quote}")
        rates = {pair: by_pair[pair].cells["rate"] for pair in sorted(by_pair)}
        day, source = rows[0].cells["date"], rows[0].cells.get("source", "")
        yield table.draft(Rates(day=day, source=source, rates=rates), rows[0], by_pair)


def _pair(row: Row) -> tuple[str, str]:
    if "pair" not in row.cells:
        return row.cells["base"], row.cells["quote"]
    letters = "".join(filter(str.isalpha, row.cells["pair"].removesuffix("=X")))
    return letters[:3], letters[3:]


def _twice(table: Table, row: Row, first: Row, subject: str) -> Problem:
    remedy = "Keep the right row, or give each its own source."
    if row.cells.get("isin") != first.cells.get("isin"):
        remedy = f"They have different ISINs. Record the ISIN of {subject} in a securities table."
    cause = f"this contradicts line {first.line}, which also gives {subject} on {row.cells['date']}"
    return table.problem(row, cause, remedy)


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
    cautions={
        "adjclose": Problem(
            "Close was read, not Adj Close; but a vendor that gives both has usually made even "
            "Close split-adjusted",
            "Closes must be as traded. If the stock has split since the first row, get them "
            "from another source.",
        )
    },
)
_RATE = Column(
    "rate",
    Holds.NUMBER,
    "fx rate,exchange rate,fx,mid,fixing",
    required=True,
    may_be_empty=True,
    bound=ABOVE_ZERO,
)
RATES = Layout(
    "fx",
    (
        DATE,
        Column("base", Holds.CURRENCY, "base currency,base ccy,from currency,from", required=True),
        Column("quote", Holds.CURRENCY, "quote currency,quote ccy,to currency,to", required=True),
        _RATE,
        SOURCE,
    ),
    _rates,
    foreign=frozenset(("tenor", "unit", "units", "multiplier", "nominal", "amount", "per")),
)
_PAIR = Column("pair", Holds.CODE, "currency pair,ccy pair", required=True)
LAYOUTS = (PRICES, RATES, evolve(RATES, columns=(DATE, _PAIR, _RATE, SOURCE)))
