"""Finding a table's header, and from it the kind of table and the place of each column."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import compress, pairwise, zip_longest

from attrs import evolve, frozen

from ledger.importers.cells.columns import Column, folded
from ledger.importers.cells.numbers import SIGNS
from ledger.importers.cells.values import as_text
from ledger.importers.formats.grid import Grid, Line
from ledger.importers.limits import MAX_HEADER_LINE
from ledger.importers.options import ReadingOptions
from ledger.importers.tables.layout import Layout
from rules.problems import Problem, suggestion

_IGNORE = ("", "ignore")
_WITH_UNIT = re.compile(r"(.+?)[ _(\[]+(?:in )?([^ _()\[\]]+)[)\]]?|(.+)(%)", re.DOTALL)
_FIGURE = re.compile(r"\d[\d.,/:-]*")
_PERCENT = ("%", "pct", "percent")


@frozen
class Heading:
    position: int
    text: str
    name: str
    """Folded, and without its unit."""
    unit: str = ""
    is_mapped: bool = False


@frozen
class Header:
    """One line of a file, taken as the header of one kind of table."""

    layout: Layout
    line: Line
    found: dict[str, Heading]
    """By our name for the column."""
    unknown: list[Heading]
    missing: list[Column]
    rivals: tuple[str, ...] = ()
    """The other kinds of table that the line would do for, with columns that this one leaves."""

    @property
    def fit(self) -> int:
        """Required columns say the most about a table's kind, and our own names a little more."""
        points = sum(
            (3 if column.required else 1) + (self.found[column.name].name == folded(column.name))
            for column in self.layout.columns
            if column.name in self.found
        )
        foreign = sum(heading.name in self.layout.foreign for heading in self.unknown)
        is_at_odds = self.layout.strict and bool(self.unknown)
        return points - 2 * len(self.missing) - 2 * foreign - is_at_odds

    @property
    def units(self) -> int:
        return sum(bool(heading.unit) for heading in self.found.values())

    def problems(self) -> Iterator[Problem]:
        kind = self.layout.name
        used = {heading.name: name for name, heading in self.found.items()}
        for column in self.missing:
            yield Problem(
                f"this looks like a table of {kind}, but it has no {column.name} column",
                self._remedy_for(column),
            )
        for heading in self.unknown:
            if heading.is_mapped:
                yield Problem(
                    f"--map names no free column of a table of {kind} for {heading.text!r}",
                    f"Choose among: {', '.join(column.name for column in self.layout.columns)}.",
                )
            elif heading.name in used and not self.found[used[heading.name]].is_mapped:
                yield Problem(f"two columns are headed {heading.text!r}", "Remove or rename one.")
            elif self.layout.strict or heading.name in self.layout.foreign:
                yield self.layout.cautions.get(heading.name) or self.unknown_column(heading)

    def unknown_column(self, heading: Heading) -> Problem:
        text = heading.text[:60]
        return Problem(
            f"a table of {self.layout.name} has no column {text!r}",
            f"{suggestion(text, self._might_be(heading))}Name it with --map '{text}=COLUMN', or "
            f"leave it out with --map '{text}=ignore'.",
        )

    def is_near_miss(self, heading: Heading) -> bool:
        """Whether a heading is more likely a slip for one of ours than a column of theirs."""
        from difflib import get_close_matches

        ours = [folded(name) for name in self._might_be(heading)]
        return bool(get_close_matches(heading.name, ours, cutoff=0.75))

    def _might_be(self, heading: Heading) -> list[str]:
        """A slip keeps its first letter: `Change` is no slip for `exchange`."""
        free = (column.name for column in self.layout.columns if column.name not in self.found)
        return [name for name in free if name[0] == heading.name[:1]]

    def _remedy_for(self, column: Column) -> str:
        texts = [heading.text[:60] for heading in self.unknown]
        if column.name == "close" and any("adj" in text.lower() for text in texts):
            return "Adjusted closes cannot be used. Get the closes as they were traded."
        if column.name == "pair":
            return "Give each rate its pair, such as EUR/USD, or the columns base and quote."
        option = f", or give --{column.name}" if column.name in ("security", "currency") else ""
        return (
            f"{suggestion(column.name, texts)}Add the column, or name it with "
            f"--map HEADING={column.name}{option}."
        )


def find_header(
    grid: Grid, layouts: Sequence[Layout], options: ReadingOptions, supplied: Mapping[str, object]
) -> Header | None:
    """The line and layout that fit best. `supplied` has the columns that a file may lack."""
    headers = [
        _matched(layout, line, headings, supplied)
        for line in _header_lines(grid)
        for headings in [headings_of(line, options.columns)]
        for layout in layouts
    ]
    likely = [header for header in headers if header.found]
    best = max(likely, key=lambda h: (h.fit, not h.missing, h.units), default=None)
    if best is None:
        return None
    rivals = (
        header.layout.name
        for header in likely
        if header.line is best.line
        and any(
            c.required and header.found.get(c.name) in best.unknown for c in header.layout.columns
        )
        and not any(header.problems())
    )
    return evolve(best, rivals=tuple(rivals))


def _header_lines(grid: Grid) -> Iterator[Line]:
    """Each line of words, and each two of them read downwards, as in `Close` over `EUR`."""
    top = grid.lines[:MAX_HEADER_LINE]
    worded = [not any(_FIGURE.fullmatch(as_text(c)) for c in line.cells[:3]) for line in top]
    yield from compress(top, worded)
    for (upper, lower), both in zip(pairwise(top), pairwise(worded), strict=True):
        if all(both):
            columns = zip_longest(upper.cells, lower.cells, fillvalue="")
            yield Line(lower.number, [" ".join(map(as_text, cells)).strip() for cells in columns])


def headings_of(line: Line, mapping: Mapping[str, str]) -> list[Heading]:
    """A line's headings, less those that the user asked to leave out."""
    texts = [as_text(cell) for cell in line.cells]
    renamed = {folded(theirs): ours for theirs, ours in mapping.items()}
    headings = []
    for position, text in enumerate(texts):
        mapped = renamed.get(folded(text))
        if text and mapped not in _IGNORE:
            name, unit = _split_unit(text)
            if mapped:
                name, mapped_unit = _split_unit(mapped)
                unit = mapped_unit or unit
            headings.append(Heading(position, text, name, unit, mapped is not None))
    return headings


def oriented(mapping: Mapping[str, str], layouts: Sequence[Layout]) -> dict[str, str]:
    """Each pair with our name last, since `date=Fecha` can only mean `Fecha=date`."""
    ours = {column.name for layout in layouts for column in layout.columns}
    return dict(
        (right, left) if left in ours and not _is_ours(right, ours) else (left, right)
        for left, right in mapping.items()
    )


def _is_ours(name: str, ours: set[str]) -> bool:
    return name in ours or name in _IGNORE or name.rstrip(" %") in ours


def known_headings(layouts: Sequence[Layout], options: ReadingOptions) -> set[str]:
    mapped = {folded(name) for pair in options.columns.items() for name in pair}
    return mapped | {heading for layout in layouts for heading, _ in _claims(layout)}


def _split_unit(text: str) -> tuple[str, str]:
    if found := _WITH_UNIT.fullmatch(text[:200]):
        name, unit = filter(None, found.groups())
        if unit.lower() in _PERCENT:
            return folded(name), "%"
        if unit in SIGNS or (len(unit) == 3 and unit.upper() in SIGNS and unit.upper() != "GBP"):
            return folded(name), unit if unit in SIGNS else unit.upper()
    return folded(text[:200]), "%" if text.startswith("%") else ""


@cache
def _claims(layout: Layout) -> list[tuple[str, str]]:
    """Each heading and its column. Own names come before synonyms, and so win."""
    ranked = (
        (rank > 0, not column.required, rank, heading, column.name)
        for column in layout.columns
        for rank, heading in enumerate(column.headings)
    )
    return [(heading, name) for *_, heading, name in sorted(ranked)]


def _matched(
    layout: Layout, line: Line, headings: list[Heading], supplied: Mapping[str, object]
) -> Header:
    free = {h.name: h for h in sorted(headings, key=lambda h: (h.is_mapped, -h.position))}
    found: dict[str, Heading] = {}
    for heading, name in _claims(layout):
        if heading in free and name not in found:
            found[name] = free.pop(heading)
    # A table that names its securities only by ticker or ISIN still names them.
    stand_in = next((found[name] for name in ("ticker", "isin") if name in found), None)
    if stand_in and "security" not in found:
        found["security"] = stand_in
    taken = {heading.position for heading in found.values()}
    unknown = [heading for heading in headings if heading.position not in taken]
    absent = (column for column in layout.columns if column.name not in found)
    missing = [column for column in absent if column.required and column.name not in supplied]
    return Header(layout, line, found, unknown, missing)
