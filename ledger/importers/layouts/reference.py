"""The tables of securities and of tax rates."""

from collections.abc import Iterator

from attrs import evolve

from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.events.reference import SecurityRecord, TaxRate
from ledger.importers.cells.columns import Column, Holds, columns_of
from ledger.importers.layouts.common import DATE, ISIN, REQUIRED_CURRENCY, SOURCE
from ledger.importers.tables.layout import Layout, Table
from rules.bounds import PART
from rules.securities import Security

_FROM = Column("from", Holds.DATE, "since,valid from,effective from,from date,effective")
_COUNTRY = Column("country", Holds.CODE, "country code,tax country")


def _securities(table: Table, directory: Directory) -> Iterator[Draft]:
    for row in table.rows:
        cells = dict(row.cells)
        security = Security(id=cells.pop("security"), since=cells.pop("from", None), **cells)
        yield table.draft(SecurityRecord(security), row)


def _tax_rates(table: Table, directory: Directory) -> Iterator[Draft]:
    for row in table.rows:
        cells = dict(row.cells)
        rate = TaxRate(since=cells.pop("from", None), applies_to=cells.pop("kind", ""), **cells)
        yield table.draft(rate, row)


SECURITIES = Layout(
    "securities",
    columns_of(
        Security,
        Column("security", synonyms="security id,id,instrument,stock,code", required=True),
        REQUIRED_CURRENCY,
        _FROM,
        Column("name", synonyms="security name,instrument name,company name,description"),
        Column("ticker", synonyms="symbol,ticker symbol"),
        ISIN,
        _COUNTRY,
        Column("company", synonyms="issuer"),
        Column("sector", synonyms="gics sector,icb sector,industry"),
        Column("exchange", synonyms="mic,market"),
        Column("incorporation", Holds.CODE, "country of incorporation"),
        Column("listing_country", Holds.CODE, "country of listing"),
        without="id since",
    ),
    _securities,
    foreign=frozenset((*DATE.headings, "close", "exdate", "amount", "index", "weight")),
)
_TAX = Layout(
    "tax",
    (
        evolve(_COUNTRY, required=True),
        Column(
            "rate",
            Holds.FRACTION,
            "tax rate,withholding rate,withholding tax rate,withholding tax,withholding,wht",
            required=True,
            bound=PART,
        ),
        evolve(_FROM, synonyms=f"{_FROM.synonyms},date"),
        Column("kind"),
        SOURCE,
    ),
    _tax_rates,
    figure="rate",
)
LAYOUTS = (SECURITIES, _TAX)
