"""A heading such as `Shares (000s)` or `Dividend (cents)` changes what its figures mean."""

import re
from collections.abc import Iterator, Sequence

from ledger.importers.cells.columns import folded, words_of
from ledger.importers.cells.spelling import Spelling
from ledger.importers.cells.values import figure_in
from ledger.importers.formats.grid import Line
from ledger.importers.tables.header import Header
from ledger.reading_options import Fixable, ReadingOptions
from rules.numbers import ZERO
from rules.problems import Problem

_MAIN = "eur|usd|gbp|chf|sek|nok|dkk|jpy"
_MULTIPLIERS = {
    r"per ?100": "0.01",
    r"per ?1,?000": "0.001",
    r"per ?10": "0.1",
    rf"billions?|bn|bln|mrd|(?:{_MAIN})bn": "1000000000",
    r"crores?|cr": "10000000",
    rf"millions?|mn|mm|mio|mil|mill|mln|\( ?m ?\)|m(?:{_MAIN})|(?:{_MAIN}) ?m|[$€£] ?m": "1000000",
    r"lacs?|lakhs?": "100000",
    rf"thousands?|tsd|ths|x? ?1,?000s?|0{{3}}s?|\( ?k ?\)|[kt](?:{_MAIN})": "1000",
    r"cents?|cps|cpu|¢|\( ?c ?\)": "0.01",
    r"bps?|basis points": "0.0001",
}
_SCALES = {
    re.compile(rf"(?<![^\W_])(?:{words})(?![^\W_])", re.IGNORECASE): multiplier
    for words, multiplier in _MULTIPLIERS.items()
}
_NOT_OURS = {
    ("prices", "close"): ({"adj", "adjusted"}, "Closes must be as traded."),
    ("actions", "amount"): ({"adj", "adjusted", "net"}, "An amount must be gross, and as paid."),
}


def unstated_scales(header: Header) -> Iterator[Problem]:
    """Cents may be what a stock is quoted in, so a person states each multiplier."""
    for column in header.layout.columns:
        heading = header.found.get(column.name)
        if heading is None or heading.multiplier or not column.holds.is_numeric:
            continue
        text = re.sub(r"(?i:per[ _]cent)|(?<=[a-z])(?=[A-Z][a-z])", " ", heading.text[:200])
        text = text.replace("_", " ").replace("(", " (").replace(")", ") ")
        if multiplier := next((m for words, m in _SCALES.items() if words.search(text)), None):
            scaled = f"{column.name} x{multiplier}"
            yield Fixable(
                f"the heading {heading.text[:60]!r} seems to give its figures a scale",
                f"To multiply them, give --map '{heading.text[:60]}={scaled}'. To take them as "
                "they stand, write x1.",
                fix=ReadingOptions(columns={heading.text: scaled}),
            )


def heading_doubts(header: Header) -> Iterator[Problem]:
    """`--map` can name a column whose own heading says that it is something else."""
    for name, heading in header.found.items():
        words, remedy = _NOT_OURS.get((header.layout.name, name), (set(), ""))
        if heading.is_mapped and words & words_of(heading.text):
            yield Problem(f"{name} is taken from {heading.text[:60]!r}", remedy)


def interest_doubts(
    header: Header, lines: Sequence[Line], spelling: Spelling, *, is_wide: bool
) -> Iterator[Problem]:
    """Banks publish percentages, and in years of low rates these could all be fractions."""
    heading = header.found.get("rate")
    if header.layout.name != "interest" or heading is None or heading.unit or heading.multiplier:
        return
    if is_wide or heading.is_mapped or "value" in folded(heading.text):
        figures = (figure_in(line.at(heading.position), spelling) for line in lines)
        bare = max((abs(f.number) for f in figures if f and not f.unit), default=ZERO)
        if 0 < bare < 1:
            yield Problem(
                f"the rates are taken as fractions, so {bare:f} is {bare.scaleb(2):f}%",
                "If they are percentages, give --percent rate. If they are fractions, say so "
                "with --map 'HEADING=rate (fraction)'.",
            )
