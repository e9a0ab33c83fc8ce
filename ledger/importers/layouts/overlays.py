"""The tables that overlays read: one-month forward rates, and interest rates."""

from collections.abc import Iterator

from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.events.overlays import INTEREST, ForwardRate, InterestRate
from ledger.importers.cells.columns import Column, Holds
from ledger.importers.layouts.common import DATE, SOURCE
from ledger.importers.tables.layout import Layout, Table


def _forwards(table: Table, directory: Directory) -> Iterator[Draft]:
    for row in table.rows:
        cells = row.cells
        forward = ForwardRate(
            day=cells["date"],
            base=cells["base"],
            quote=cells["quote"],
            forward=cells["forward"],
            source=cells.get("source", ""),
        )
        yield table.draft(forward, row)


def _interest_rates(table: Table, directory: Directory) -> Iterator[Draft]:
    for row in table.rows:
        cells = row.cells
        rate = InterestRate(day=cells["date"], benchmark=cells["benchmark"], rate=cells["rate"])
        yield table.draft(rate, row)


# Strict, because a column such as `tenor` would mean that not every row is for one month.
_FORWARDS = Layout(
    "forwards",
    (
        DATE,
        Column("base", Holds.CURRENCY, "base currency,base ccy", required=True),
        Column("quote", Holds.CURRENCY, "quote currency,quote ccy", required=True),
        Column(
            "forward",
            Holds.NUMBER,
            "forward rate,outright,1m forward",
            required=True,
            may_be_empty=True,
        ),
        SOURCE,
    ),
    _forwards,
    strict=True,
    figure="forward",
)
_INTEREST_RATES = Layout(
    "interest",
    (
        DATE,
        Column("benchmark", synonyms="rate name,reference rate", required=True),
        Column(
            "rate",
            Holds.FRACTION,
            "interest rate,interest",
            required=True,
            may_be_empty=True,
            bound=INTEREST,
        ),
    ),
    _interest_rates,
    figure="rate",
)
LAYOUTS = (_FORWARDS, _INTEREST_RATES)
