"""Which security each row is about, and which rows are fit to become drafts."""

import re
from collections.abc import Iterator
from datetime import date

from attrs import evolve

from ledger.directory import Directory
from ledger.importers.cells.values import currency_code
from ledger.importers.limits import MAX_FAULTY_ROWS
from ledger.importers.tables.layout import Row, Table
from ledger.reading_options import (
    UNKNOWN_CURRENCY,
    UNKNOWN_NAME,
    UNKNOWN_PAIR,
    ReadingOptions,
    fixable,
)
from ledger.warnings.reading import SkippedRow
from rules.problems import Problem, Refusal, suggestion
from rules.securities import Security

_BENCHMARK = re.compile(r"(?i)sonia|eonia|saron|sofr|effr|[e€]str\b|[a-z]ibor")

_Names = tuple[str, str | None]
"""A row's security and its ISIN, as the file gives them."""


def identified(table: Table, directory: Directory) -> Table:
    """The table with ids for names. An unknown name is a fault of its first row, or is skipped."""
    ids: dict[_Names, list[str]] = {}
    rows: list[Row] = []
    unknown: dict[_Names, tuple[Row, list[str]]] = {}
    skipped, is_any_known = table.unknown_elsewhere, table.rows_elsewhere > 0
    may_skip = table.options.skip_unknown and not table.layout.rows_are_parts
    for row in table.rows:
        if "security" not in row.cells:
            rows.append(row)
            continue
        names = (row.cells["security"], row.cells.get("isin"))
        found = ids.get(names)
        if found is None:
            found = securities_for(table, row, directory)
            if not any(name and directory.is_dated(name) for name in names):
                ids[names] = found
        if len(found) == 1:
            is_any_known = True
            called = {"security": found[0], "called": names[0]}
            rows.append(row if found[0] == names[0] else row._replace(cells=row.cells | called))
        else:
            skipped += not found
            if found or names not in unknown:
                unknown[names] = (row, found)
    left_out = [row for row, found in unknown.values() if may_skip and not found]
    refused = [(row, found) for row, found in unknown.values() if found or not may_skip]
    fix = _fix_for(table, [row for row, _ in refused], directory, is_any_known)
    for n, (row, found) in enumerate(refused[: MAX_FAULTY_ROWS + 1]):
        fault = _unidentified(table, row, directory, found, suggest=n < 50)
        rows.append(row._replace(faults=(fixable(fault, None if found else fix), *row.faults)))
    if not left_out:
        return evolve(table, rows=rows)
    remark = f"skipped {counted(skipped, 'row')} of {counted(len(left_out), 'unknown name')}"
    doubts = (*table.doubts, *_near_misses(table, left_out, directory))
    return evolve(table, rows=rows, remarks=(*table.remarks, remark), doubts=doubts)


def new_securities(table: Table, directory: Directory) -> Iterator[tuple[Security, Row]]:
    """Those that the options ask to have recorded. A name and a currency are all that it takes."""
    options, supplied = table.options, table.supplied
    is_described = table.layout.name == "prices" and {"security", "currency"} <= supplied.keys()
    if not (
        options.add_securities or (is_described and (options.security or not options.skip_unknown))
    ):
        return
    firsts = {row.cells["security"]: row for row in reversed(table.rows) if "security" in row.cells}
    for name, row in sorted(firsts.items(), key=lambda pair: pair[1].line):
        # An action's currency is that of its amount.
        own = row.cells.get("currency") if table.layout.name != "actions" else None
        currency = own or (options.currency and currency_code(options.currency))
        currency = currency if any(map(str.isalnum, name)) else None
        if currency and not (securities_for(table, row, directory) or directory.find(name)):
            isin = row.cells.get("isin")
            yield Security(id=name, currency=currency, isin=isin), row


def securities_for(table: Table, row: Row, directory: Directory) -> list[str]:
    """The ids that a row could be about."""
    name, isin = row.cells["security"], row.cells.get("isin")
    is_ex_date = table.layout.is_about_the_eve
    found = candidates(directory, (name, isin), day_of(table, row), is_ex_date=is_ex_date)
    if "security" in table.supplied and isin:
        return [security for security in found if security in directory.find(name)]
    return found


def _near_misses(table: Table, skipped: list[Row], directory: Directory) -> Iterator[Problem]:
    """A skipped name that is nearly that of a followed security."""
    for row in skipped:
        name, isin = row.cells["security"], row.cells.get("isin")
        near = directory.resembling(name)
        # Under another ISIN, a price with a stock's symbol is that of one of the company's bonds.
        if near and not (isin and table.layout.name == "prices"):
            doubt = SkippedRow(
                f"{name[:120]!r} was skipped as unknown, but may be meant for {' or '.join(near)}",
                f"If it is, correct the file, or record {name[:120]} as that security's ticker.",
                meant_for=tuple(near),
            )
            yield table.sheet.placed(doubt, row.line)


def _fix_for(
    table: Table, rows: list[Row], directory: Directory, is_any_known: bool
) -> ReadingOptions | None:
    """What to do about unknown securities, unless one looks like a typo."""
    names = [row.cells["security"][:120] for row in rows]
    has_any = any(True for _ in directory)
    if not names or (has_any and names == [UNKNOWN_NAME]):
        return None
    if gaps := [name for name in names if not any(map(str.isalnum, name))]:  # A fund's cash.
        return ReadingOptions(where=f"security!={gaps[0]}")
    if table.wide and not is_any_known:
        if table.wide.likely_pairs:
            return ReadingOptions(columns=table.wide.likely_pairs, only_mapped=True)
        if any(map(_BENCHMARK.search, names)):
            return ReadingOptions(table="interest", percent="rate")
        are_series_codes = len({name[:3] for name in names}) == 1 and len(names[0]) > 5
        if are_series_codes and not any(map(directory.resembling, names)):
            return ReadingOptions(columns={names[0]: UNKNOWN_PAIR}, only_mapped=True)
    if len(names) <= 3 and any(directory.resembling(n) or suggestion(n, directory) for n in names):
        return None
    is_an_action = table.layout.name == "actions"
    if (is_any_known or (is_an_action and has_any)) and not table.layout.rows_are_parts:
        return ReadingOptions(skip_unknown=True)
    if table.layout.name == "prices" and "security" in table.supplied:
        return ReadingOptions(currency=UNKNOWN_CURRENCY)
    if any(map(directory.resembling, names)):
        return None
    is_told = table.options.currency or (
        not is_an_action and all("currency" in r.cells for r in rows)
    )
    return ReadingOptions(add_securities=True, currency=None if is_told else UNKNOWN_CURRENCY)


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


def candidates(
    directory: Directory, names: _Names, day: date, *, is_ex_date: bool = False
) -> list[str]:
    """An ISIN outranks a symbol, which a company's bonds may share with its stock."""
    name, isin = names
    find = directory.find_around if is_ex_date else directory.find
    by_name = find(name, day)
    if isin is None:
        return by_name
    by_isin = find(isin, day)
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
    if table.wide:
        skip += f" If the column is a security or a currency pair, name it: --map '{name}=EURUSD'."
        skip += " If it is an interest rate, give --table interest."
    if near := directory.resembling(name) if isin is None else []:
        remedy = f"Did you mean {' or '.join(near)}? A row must name it as it was called that day."
        return Problem(f"there is no security {name!r}", remedy + skip)
    try:
        security = directory.identify(name, day_of(table, row)) if suggest else None
    except Refusal as refusal:
        return evolve(refusal.problems[0], remedy=refusal.problems[0].remedy + skip)
    if security is None:
        return Problem(f"there is no security {name!r}", skip.strip())
    held = directory.on(security, day_of(table, row)).isin
    cause = f"the file gives the ISIN {isin}, but that of {name} is {held or 'not that'}"
    return Problem(cause, f"Check which security is meant.{skip}")
