"""The ECB's euro reference rates in XML, for one day or for many."""

import re
from collections.abc import Iterator

from ledger.importers.formats.grid import Grid, Line, Sheet
from ledger.importers.xml import parse_xml
from rules.problems import Refusal

_CUBE = re.compile(r"<(\w+:)?Cube\b")


def read_ecb_xml(name: str, text: str) -> Grid:
    root = parse_xml(text, name)
    numbers = dict(zip(root.iter("Cube"), _cube_lines(text), strict=False))
    rows = [
        Line(numbers[cube], [day.attrib["time"], "EUR", cube.get("currency", ""), rate.strip()])
        for day in numbers
        if "time" in day.attrib
        for cube in day
        if cube in numbers and (rate := cube.get("rate")) is not None
    ]
    if not rows or len(rows) != sum(
        "time" not in cube.attrib and not len(cube) for cube in numbers
    ):
        raise Refusal.because(
            "this XML is neither the ECB's reference rates, each with its time, currency and "
            "rate, nor a corporate action message",
            "Get the file again from its source, or save its figures as CSV.",
            name,
        )
    lines = text.split("\n")
    sheet = Sheet(name, "XML", lambda number: lines[number - 1])
    return Grid(sheet, [Line(0, ["date", "base", "quote", "rate"]), *rows])


def _cube_lines(text: str) -> Iterator[int]:
    number, position = 1, 0
    for found in _CUBE.finditer(text):
        number += text.count("\n", position, found.start())
        position = found.start()
        yield number
