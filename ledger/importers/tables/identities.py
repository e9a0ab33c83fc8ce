"""Which security each row is about, and which rows are fit to become drafts."""

from collections.abc import Iterator
from datetime import date

from attrs import evolve

from ledger.directory import Directory
from ledger.importers.limits import MAX_FAULTY_ROWS
from ledger.importers.tables.layout import Row, Table
from rules.problems import Problem, Refusal

_Names = tuple[str, str | None]
"""A row's security and its ISIN, as the file gives them."""


def identified(table: Table, directory: Directory, *, skip_unknown: bool) -> Table:
    """The table with ids for names. An unknown name is a fault of its first row, or is skipped."""
    ids: dict[_Names, list[str]] = {}
    unknown: set[_Names] = set()
    rows, skipped = [], table.unknown_elsewhere
    may_skip = skip_unknown and not table.layout.rows_are_parts
    for row in table.rows:
        if "security" not in row.cells:
            rows.append(row)
            continue
        names = (row.cells["security"], row.cells.get("isin"))
        found = ids.get(names)
        if found is None:
            found = candidates(directory, names, day_of(table, row))
            if not any(name and directory.is_dated(name) for name in names):
                ids[names] = found
        if found and "security" in table.supplied and names[1]:
            found = [security for security in found if security in directory.find(names[0])]
        if found == [names[0]]:
            rows.append(row)
        elif len(found) == 1:
            rows.append(row._replace(cells=row.cells | {"security": found[0], "called": names[0]}))
        elif may_skip and not found:
            skipped += 1
            unknown.add(names)
        elif names not in unknown and len(unknown) <= MAX_FAULTY_ROWS:
            unknown.add(names)
            fault = _unidentified(table, row, directory, found, suggest=len(unknown) <= 50)
            rows.append(row._replace(faults=(fault, *row.faults)))
    if not (may_skip and skipped):
        return evolve(table, rows=rows)
    remark = f"skipped {counted(skipped, 'row')} of {counted(len(unknown), 'unknown name')}"
    return evolve(table, rows=rows, remarks=(*table.remarks, remark))


def sound(table: Table) -> Table:
    """The table without its faulty rows, and without those that give no figure."""
    figures = [column.name for column in table.layout.columns if column.may_be_empty]
    faultless = [row for row in table.rows if not row.faults]
    rows = faultless
    for name in figures:
        rows = [row for row in rows if name in row.cells]
    empty = len(faultless) - len(rows)
    remarks = [f"no {' or '.join(figures)} in {counted(empty, 'row')}"] * (empty > 0)
    return evolve(table, rows=rows, remarks=(*table.remarks, *remarks))


def faults_of(table: Table) -> Iterator[Problem]:
    faulty = sorted((row for row in table.rows if row.faults), key=lambda row: row.line)
    for row in faulty[:MAX_FAULTY_ROWS]:
        yield from (table.sheet.placed(fault, row.line) for fault in row.faults)
    if len(faulty) > MAX_FAULTY_ROWS:
        more = f"{len(faulty) - MAX_FAULTY_ROWS:,} more rows have faults"
        yield Problem(more, place=table.sheet.name)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def day_of(table: Table, row: Row) -> date:
    days: Iterator[date | None] = map(row.cells.get, table.layout.dated_by)
    return next(filter(None, days), date.max)


def candidates(directory: Directory, names: _Names, day: date) -> list[str]:
    """An ISIN outranks a symbol, which a company's bonds may share with its stock."""
    name, isin = names
    by_name = directory.find(name, day)
    if isin is None:
        return by_name
    by_isin = directory.find(isin, day)
    if not by_isin:
        return [security for security in by_name if directory.on(security, day).isin is None]
    return [security for security in by_isin if security in by_name] or by_isin


def _unidentified(
    table: Table, row: Row, directory: Directory, found: list[str], *, suggest: bool
) -> Problem:
    name, isin = row.cells["security"][:120], row.cells.get("isin")
    if found:
        return Problem(f"{name} could be any of {', '.join(found)}", "Use the security's own id.")
    skip = "" if table.layout.rows_are_parts else " To leave such rows out, give --skip-unknown."
    try:
        security = directory.identify(name, day_of(table, row)) if suggest else None
    except Refusal as refusal:
        return evolve(refusal.problems[0], remedy=refusal.problems[0].remedy + skip)
    if security is None:
        return Problem(f"there is no security {name!r}", skip.strip())
    held = directory.on(security, day_of(table, row)).isin
    cause = f"the file gives the ISIN {isin}, but that of {name} is {held or 'not that'}"
    return Problem(cause, f"Check which security is meant.{skip}")
