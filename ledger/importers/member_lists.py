"""A list such as `Ticker,Weight` names no index and no day. Often there is only one of each."""

from collections.abc import Sequence

from attrs import evolve

from ledger.drafts import Draft
from ledger.events.fact import key_of
from ledger.events.indices import BasketRecord, IndexRecord
from ledger.importers.tables.layout import Row, Table
from ledger.reading_options import UNKNOWN_DATE, UNKNOWN_NAME, Fixable, ReadingOptions
from ledger.view import View
from rules.definition import Definition
from rules.problems import Problem


def with_index_and_day(table: Table, view: View, definitions: Sequence[Draft]) -> Table:
    """The index is the one that is defined in the same import, or else the ledger's only one.
    The day is its base date, unless another file has given it its opening basket."""
    lacking = {"index", "effective"} - table.columns - table.supplied.keys()
    if not lacking or not table.rows:
        return table
    drafted = _launches([draft.fact for draft in definitions])
    indices = _launches([found.fact for found in view.all(IndexRecord)]) | drafted
    given: dict[str, object] = {}
    if "index" in lacking:
        if len(drafted or indices) != 1:
            return _refused(table, _which_index(sorted(drafted or indices)))
        [given["index"]] = drafted or indices
    if "effective" in lacking:
        names = {str(given.get("index") or row.cells.get("index")) for row in table.rows}
        index = indices.get(names.pop()) if len(names) == 1 else None
        if index is None or _has_another_opening(index, table, view):
            return _refused(table, _WHICH_DAY)
        given["effective"] = index.base_date
    rows = [row._replace(cells=row.cells | given) for row in table.rows]
    remarks = (*table.remarks, *(f"{name} {value}" for name, value in given.items()))
    return evolve(table, rows=rows, remarks=remarks)


_WHICH_DAY = Fixable(
    "this basket does not say on which day it takes effect",
    "Give its first day in force with --set effective=DATE, or take that from the file's name or "
    "title with --file-name or --title.",
    fix=ReadingOptions(values={"effective": UNKNOWN_DATE}),
)


def _launches(facts: Sequence[object]) -> dict[str, Definition]:
    definitions = (fact.definition for fact in facts if isinstance(fact, IndexRecord))
    return {index.id: index for index in definitions if index.effective is None}


def _has_another_opening(index: Definition, table: Table, view: View) -> bool:
    held = view.get(BasketRecord, key_of(index.id, index.base_date))
    origin = view.read(held.entry).envelope.origin if held else None
    return held is not None and (origin is None or origin.sha256 != table.origin.sha256)


def _which_index(ids: list[str]) -> Problem:
    cause = "this is a basket, but it does not say of which index"
    if not ids:
        return Problem(cause, "Write a definition with `exdate new`, and import the two together.")
    remedy = f"Give --set index=ID, with one of: {', '.join(ids[:20])}."
    return Fixable(cause, remedy, fix=ReadingOptions(values={"index": UNKNOWN_NAME}))


def _refused(table: Table, problem: Problem) -> Table:
    return evolve(table, rows=[Row(table.header_line, {}, (problem,)), *table.rows])
