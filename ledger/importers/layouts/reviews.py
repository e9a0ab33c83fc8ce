"""The tables that reviews read."""

from collections.abc import Iterator
from typing import Any

from attrs import evolve

from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.events.reviews import CapitalRecord, Exclusion, Score, StakeRecord
from ledger.importers.cells.columns import Column, Holds, columns_of
from ledger.importers.layouts.common import DATE, FREE_FLOAT, ISIN, SECURITY, SHARES
from ledger.importers.tables.layout import Layout, Row, Table
from rules.bounds import FACTOR, PART
from rules.problems import Problem
from rules.review_records import Capital, Stake
from rules.reviews.eligibility.free_float import register_problems


def _given(row: Row, record: type[Capital | Stake]) -> dict[str, Any]:
    return {name: row.cells[name] for name in record.__struct_fields__ if name in row.cells}


def _capital(table: Table, directory: Directory) -> Iterator[Draft]:
    for row in table.rows:
        capital = Capital(day=row.cells["date"], **_given(row, Capital))
        yield table.draft(CapitalRecord(capital), row)


def _shareholders(table: Table, directory: Directory) -> Iterator[Draft | Problem]:
    for rows in table.grouped("security", "date"):
        register = [
            Stake(day=row.cells["date"], part=row.cells["stake"], **_given(row, Stake))
            for row in rows
        ]
        for problem in register_problems(register):
            yield table.problem(rows[-1], problem.cause, problem.remedy)
        yield from map(table.draft, map(StakeRecord, register), rows)


def _scores(table: Table, directory: Directory) -> Iterator[Draft]:
    for row in table.rows:
        name, security, day, value = (row.cells[c] for c in ("score", "security", "date", "value"))
        yield table.draft(Score(name=name, security=security, day=day, value=value), row)


def _exclusions(table: Table, directory: Directory) -> Iterator[Draft]:
    for row in table.rows:
        name, security, since = (row.cells[column] for column in ("list", "security", "from"))
        listed = Exclusion(name=name, security=security, since=since, until=row.cells.get("to"))
        yield table.draft(listed, row)


LAYOUTS = (
    Layout(
        "capital",
        columns_of(
            Capital,
            DATE,
            SECURITY,
            ISIN,
            evolve(SHARES, required=True),
            evolve(FREE_FLOAT, bound=PART),
            without="day",
        ),
        _capital,
        foreign=frozenset(("weight",)),  # A fund's shares are not the company's.
        figure="shares",
    ),
    Layout(
        "shareholders",
        columns_of(
            Stake,
            DATE,
            SECURITY,
            Column("holder", synonyms="shareholder", required=True),
            Column("stake", Holds.FRACTION, "holding", required=True, bound=FACTOR),
            without="day part",
        ),
        _shareholders,
    ),
    Layout(
        "scores",
        (
            DATE,
            SECURITY,
            ISIN,
            Column("score", synonyms="score name", required=True),
            Column("value", Holds.FRACTION, required=True, may_be_empty=True),
        ),
        _scores,
    ),
    Layout(
        "exclusions",
        (
            Column("list", synonyms="exclusion list", required=True),
            SECURITY,
            Column("from", Holds.DATE, "since,date", required=True),
            Column("to", Holds.DATE, "until"),
        ),
        _exclusions,
        dated_by=("from",),
    ),
)
