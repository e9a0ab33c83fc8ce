"""The table of baskets. The rows of one index and one effective date are one decision."""

from collections.abc import Iterator

from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.events.indices import BasketRecord
from ledger.importers.cells.columns import Column, Holds, columns_of
from ledger.importers.layouts.common import CURRENCY, FREE_FLOAT, ISIN, SECURITY, SHARES
from ledger.importers.tables.layout import Layout, Row, Table
from rules.baskets import Basket, Member
from rules.bounds import ABOVE_ZERO, FACTOR
from rules.problems import Problem

_OF_THE_BASKET = columns_of(
    Basket,
    Column("index", synonyms="index id,index code", required=True),
    Column("effective", Holds.DATE, "effective date,effective from,date", required=True),
    Column("selected", Holds.DATE, "selection date"),
    without="members",
)
_OF_A_MEMBER = columns_of(
    Member,
    SECURITY,
    SHARES,
    FREE_FLOAT,
    Column("cap_factor", Holds.FRACTION, "capping factor,capping", bound=ABOVE_ZERO),
    Column("weight", Holds.FRACTION, "target weight,index weight,weights,weighting", bound=FACTOR),
)
_NAME = Column("name", synonyms="security name,company name,company")
"""A list of members often has their names, which change nothing."""


def _baskets(table: Table, directory: Directory) -> Iterator[Draft | Problem]:
    for rows in table.grouped("index", "effective"):
        terms = {}
        for column in _OF_THE_BASKET:
            givers = [row for row in rows if column.name in row.cells]
            if givers:
                terms[column.name] = givers[0].cells[column.name]
                yield from _disagreement(table, givers, column.name)
        members = tuple(
            Member(**{c.name: row.cells[c.name] for c in _OF_A_MEMBER if c.name in row.cells})
            for row in rows
        )
        if repeats := list(_repeats(table, rows)):
            yield from repeats
        else:
            yield table.draft(BasketRecord(Basket(members=members, **terms)), rows[0])


def _disagreement(table: Table, rows: list[Row], name: str) -> Iterator[Problem]:
    first = rows[0]
    if other := next((row for row in rows if row.cells[name] != first.cells[name]), None):
        cause = f"{name} differs from line {first.line}, which is in the same basket"
        yield table.problem(other, cause, f"Give one {name} for the whole basket.")


def _repeats(table: Table, rows: list[Row]) -> Iterator[Problem]:
    firsts: dict[str, Row] = {}
    for row in rows:
        first = firsts.setdefault(row.cells["security"], row)
        if first is not row:
            cause = f"{row.cells['security']} is in this basket twice, also on line {first.line}"
            yield table.problem(row, cause, "Keep one row for each member.")


BASKETS = Layout(
    "baskets",
    (*_OF_THE_BASKET, *_OF_A_MEMBER, ISIN, _NAME, CURRENCY),
    _baskets,
    strict=True,
    dated_by=("effective",),
    rows_are_parts=True,
)
LAYOUTS = (BASKETS,)
