"""OpenDocument spreadsheets, in which one cell or row can stand for a million like it."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from ledger.importers.cells.numbers import SIGNS, SOME_CURRENCY
from ledger.importers.cells.values import Cell
from ledger.importers.files import File
from ledger.importers.formats.workbooks.cells import (
    HUNDREDTHS,
    SAVE_AGAIN,
    Book,
    Tab,
    archive_parts,
    require_few_cells,
    stored_cell,
)
from rules.problems import Refusal

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
_DIGITS = re.compile(r"[-+(]?\d([\d.,'\s]*\d)?\)?")


def read_ods(file: File) -> Book:
    root = fromstring(dict(archive_parts(file))["content.xml"])
    hidden = {
        style.get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    tabs, spanned = [], 0
    for table in root.iter(f"{_TABLE}table"):
        rows: list[tuple[int, list[Cell]]] = []
        number = width = 0
        for row in table.iter(f"{_TABLE}table-row"):
            repeats, cells = int(row.get(f"{_TABLE}number-rows-repeated", 1)), _cells(file, row)
            if cells:
                width = max(width, len(cells))
                require_few_cells(file, spanned + (len(rows) + repeats) * width)
                rows += ((number + n + 1, cells) for n in range(repeats))
            number += repeats
        spanned += len(rows) * width
        is_visible = table.get(f"{_TABLE}style-name", "") not in hidden
        tabs.append(Tab(table.get(f"{_TABLE}name", ""), is_visible, rows.copy))
    epochs = (epoch.get(f"{_TABLE}date-value", "") for epoch in root.iter(f"{_TABLE}null-date"))
    return Book(tabs, any(epoch.startswith("1904") for epoch in epochs))


def _cells(file: File, row: Element) -> list[Cell]:
    """Without the empty ones at the end."""
    cells: list[Cell] = []
    position = 0
    for element in row:
        repeats = int(element.get(f"{_TABLE}number-columns-repeated", 1))
        if (cell := _cell(file, element)) != "":
            require_few_cells(file, position + repeats)
            cells += [*[""] * (position - len(cells)), *[cell] * repeats]
        position += repeats
    return cells


def _cell(file: File, element: Element) -> Cell:
    shown = "\n".join("".join(_texts(p)) for p in element.iterfind(f"{_TEXT}p")).strip()
    kind, value = element.get(f"{_OFFICE}value-type"), element.get(f"{_OFFICE}value")
    if kind is None and not shown and element.get(f"{_TABLE}formula"):
        raise Refusal.because("a formula has never been calculated", SAVE_AGAIN, file.name)
    if kind in ("date", "boolean"):
        return element.get(f"{_OFFICE}{kind}-value", shown).removesuffix("T00:00:00")
    if value is None or kind == "string" or shown.startswith(("#", "Err:")):
        return shown or element.get(f"{_OFFICE}string-value", "").strip()
    sign = _DIGITS.sub("", shown).strip(" -\u00a0")
    unit = HUNDREDTHS if kind == "percentage" else sign if sign in SIGNS or sign == "%" else ""
    if kind == "currency" and not unit:
        code = element.get(f"{_OFFICE}currency", "")
        unit = code if code in SIGNS else SOME_CURRENCY
    return stored_cell(float(value), unit)


def _texts(element: Element) -> Iterator[str]:
    yield " " if element.tag in (f"{_TEXT}s", f"{_TEXT}tab") else element.text or ""
    for child in element:
        yield from _texts(child)
        yield child.tail or ""
