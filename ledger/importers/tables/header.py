"""Finding a table's header, and from it the kind of table and the place of each column."""

import re
from collections.abc import Container, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache
from itertools import compress, zip_longest

from attrs import Factory, evolve, frozen

from ledger.importers.cells.columns import Column, folded
from ledger.importers.cells.dates import is_spelled_date
from ledger.importers.cells.numbers import SIGNS
from ledger.importers.cells.values import as_text, currency_in
from ledger.importers.formats.grid import Grid, Line
from ledger.importers.layouts.common import DATE
from ledger.importers.tables.layout import Layout
from ledger.reading_options import NO_OPTIONS, ReadingOptions
from rules.problems import Problem, suggestion

_IGNORE = ("", "ignore")
_WITH_UNIT = re.compile(r"(.+?)[ _(\[]+(?:in )?([^ _()\[\]]+)[)\]]?|(.+)(%)", re.DOTALL)
_FIGURE = re.compile(r"\d[\d.,/:-]*")
_MULTIPLIED = re.compile(r"(.+?) ?[x*×] ?((?=[\d.]*[1-9])\d{1,12}(?:\.\d{1,12})?)")
_TOLD = 6
"""What `--table` adds to a fit: enough for a table that lacks most columns to be told so."""
_FRACTION = "fraction"
_ANY_FIGURE = ("value", "obsvalue")
_PERCENT = ("%", "pct", "percent")


@frozen
class Heading:
    position: int
    text: str
    name: str
    """Folded, and without its unit."""
    unit: str = ""
    is_mapped: bool = False
    multiplier: Decimal | None = None
    """What `--map` says that its figures are to be multiplied by, even if that is 1."""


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
    unmapped: list[Heading] = Factory(list)
    """The columns that `--only-mapped` leaves out."""
    is_told: bool = False
    """Whether `--table` named this kind of table."""

    def lacks_only(self, name: str) -> bool:
        return [column.name for column in self.missing] == [name]

    @property
    def is_a_bare_series(self) -> bool:
        """Whether it is `Date,Value`, and no option says what of."""
        names = {heading.name for heading in headings_of(self.line, {})}
        is_series = len(names) == 2 and names & {*_ANY_FIGURE, "rate"} and names & {*DATE.headings}
        return bool(is_series and self.missing) and not self.is_told

    def position_of(self, heading: str) -> int | None:
        """Of a column, by the file's heading or else by our name for it."""
        texts = [folded(as_text(cell)) for cell in self.line.cells]
        if folded(heading) in texts:
            return texts.index(folded(heading))
        return self.found[heading].position if heading in self.found else None

    def left_out(self) -> list[str]:
        """Every heading whose column gives no value."""
        taken = {heading.position for heading in self.found.values()}
        texts = (as_text(cell) for n, cell in enumerate(self.line.cells) if n not in taken)
        return list(filter(None, texts))

    def left_out_remarks(self, read: Container[str] = ()) -> list[str]:
        """`read` has the folded headings that were used in another way."""
        texts = [repr(text[:60]) for text in self.left_out() if folded(text) not in read]
        return [f"left out {', '.join(texts)}"] if texts else []

    @property
    def fit(self) -> int:
        """Required columns say the most about a table's kind, and our own names a little more."""
        points = sum(
            (3 if column.required else 1) + (self.found[column.name].name == folded(column.name))
            for column in self.layout.columns
            if column.name in self.found
        )
        foreign = sum(map(self._is_foreign, self.unknown))
        is_at_odds = self.layout.strict and bool(self.unknown)
        fit = points - 2 * len(self.missing) - 2 * foreign - is_at_odds
        return fit + _TOLD * self.is_told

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
            if heading.is_mapped and heading.name in ("dividend", "split") and kind == "prices":
                continue
            if heading.is_mapped:
                yield Problem(
                    f"--map names no free column of a table of {kind} for {heading.text!r}",
                    f"Choose among: {', '.join(column.name for column in self.layout.columns)}.",
                )
            elif heading.name in used and not self.found[used[heading.name]].is_mapped:
                yield Problem(f"two columns are headed {heading.text!r}", "Remove or rename one.")
            elif self.layout.strict or self._is_foreign(heading):
                yield self.layout.cautions.get(heading.name) or self.unknown_column(heading)

    def unknown_column(self, heading: Heading) -> Problem:
        text = heading.text[:60]
        return Problem(
            f"a table of {self.layout.name} has no column {text!r}",
            f"{suggestion(text, self._might_be(heading))}Name it with --map '{text}=COLUMN', or "
            f"leave it out with --map '{text}=ignore'.",
        )

    def is_near_miss(self, heading: Heading) -> bool:
        """Whether a heading is more likely a typo for one of ours than a column of theirs."""
        from difflib import get_close_matches

        ours = [folded(name) for name in self._might_be(heading)]
        return bool(get_close_matches(heading.name, ours, cutoff=0.75))

    def _is_foreign(self, heading: Heading) -> bool:
        return not self.is_told and heading.name in self.layout.foreign

    def _might_be(self, heading: Heading) -> list[str]:
        """A typo keeps its first letter: `Change` is no typo for `exchange`."""
        free = (column.name for column in self.layout.columns if column.name not in self.found)
        return [name for name in free if name[0] == heading.name[:1]]

    def _remedy_for(self, column: Column) -> str:
        texts = [heading.text[:60] for heading in self.unknown]
        if column.name == "close" and any("adj" in text.lower() for text in texts):
            return "Adjusted closes cannot be used. Get the closes as they were traded."
        if column.name in ("pair", "base", "quote"):
            return (
                "Give each rate its pair, such as EUR/USD, or the columns base and quote. Name a "
                "column with --map HEADING=base, or give one for all with --set quote=CODE."
            )
        name = column.name
        option = f"--{name}" if name in ("security", "currency") else f"--set {name}=VALUE"
        return (
            f"{suggestion(name, texts)}Name the column with --map HEADING={name}, give it for "
            f"every row with {option}, or take it from the file's name or title with --file-name "
            "or --title."
        )


def find_header(
    grid: Grid,
    layouts: Sequence[Layout],
    options: ReadingOptions,
    supplied: Container[str] = (),
    in_prose: Container[str] = (),
) -> Header | None:
    """The line and layout that fit best.

    `supplied` has the columns that a file may lack, and `in_prose` the folded headings of those
    that patterns read.
    """
    headers = []
    for line in _header_lines(grid):
        headings = headings_of(line, options.columns)
        headings = [h for h in headings if h.is_mapped or folded(h.text) not in in_prose]
        kept = _only_mapped(headings, layouts) if options.only_mapped else headings
        unmapped = [h for h in headings if h not in kept] if options.only_mapped else []
        for layout in layouts:
            header = matched(layout, line, kept, supplied, is_told=options.table == layout.name)
            headers.append(evolve(header, unmapped=unmapped) if unmapped else header)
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


def _only_mapped(headings: list[Heading], layouts: Sequence[Layout]) -> list[Heading]:
    """One series that is picked out of a wide table keeps that table's dates."""
    mapped = [heading for heading in headings if heading.is_mapped]
    if len(mapped) == 1 and mapped[0].name in (layout.figure for layout in layouts):
        return [*mapped, *[h for h in headings if h.name in DATE.headings][:1]]
    return mapped


def _header_lines(grid: Grid) -> Iterator[Line]:
    """Each line of words, and each two or three read downwards, as in `Close` over `EUR`."""
    top = grid.top
    worded = [not any(_FIGURE.fullmatch(as_text(c)) for c in line.cells[:3]) for line in top]
    yield from compress(top, worded)
    for height in (2, 3):
        for end in range(height, len(top) + 1):
            lines = top[end - height : end]
            has_figures = height > 2 and any(_FIGURE.fullmatch(as_text(c)) for c in lines[-1].cells)
            if all(worded[end - height : end]) and not has_figures:
                columns = zip_longest(*(line.cells for line in lines), fillvalue="")
                texts = [" ".join(filter(None, map(as_text, cells))) for cells in columns]
                yield Line(lines[-1].number, texts)


def headings_in(line: Line) -> tuple[str, ...]:
    """Without any dates, which head other columns every day."""
    return tuple(text for text in map(as_text, line.filled) if not is_spelled_date(text))


def headings_of(line: Line, mapping: Mapping[str, str]) -> list[Heading]:
    """A line's headings, less those that the user asked to leave out."""
    texts = [as_text(cell) for cell in line.cells]
    renamed = {folded(theirs): ours for theirs, ours in mapping.items()}
    headings = []
    for position, text in enumerate(texts):
        mapped = renamed.get(folded(text))
        if text and mapped not in _IGNORE:
            name, unit = _split_unit(text)
            unit, multiplier = unit.replace(_FRACTION, ""), None
            if scaled := _MULTIPLIED.fullmatch(mapped or ""):
                mapped, multiplier = scaled[1], Decimal(scaled[2])
            if mapped == "unit" and name == "unitmult":
                name = "unitpower"  # SDMX writes 2 for a hundred.
            elif mapped:
                name, mapped_unit = _split_unit(mapped)
                unit = mapped_unit or unit
                if unit == _FRACTION:
                    unit, multiplier = "", multiplier or Decimal(1)
            headings.append(Heading(position, text, name, unit, mapped is not None, multiplier))
    return headings


def oriented(mapping: Mapping[str, str], layouts: Sequence[Layout]) -> dict[str, str]:
    """Each pair with our name last, since `date=Fecha` can only mean `Fecha=date`."""
    ours = {column.name for layout in layouts for column in layout.columns}
    return dict(
        (right, left) if left in ours and not _is_ours(right, ours) else (left, right)
        for left, right in mapping.items()
    )


def _is_ours(name: str, ours: set[str]) -> bool:
    name = scaled[1] if (scaled := _MULTIPLIED.fullmatch(name)) else name
    return name in _IGNORE or name.partition(" (")[0].rstrip(" %") in ours


def known_headings(layouts: Sequence[Layout], options: ReadingOptions = NO_OPTIONS) -> set[str]:
    mapped = {folded(name) for pair in options.columns.items() for name in pair}
    return mapped | {heading for layout in layouts for heading, _ in _claims(layout)}


def _split_unit(text: str) -> tuple[str, str]:
    if found := _WITH_UNIT.fullmatch(text[:200]):
        name, unit = filter(None, found.groups())
        if unit.lower() in _PERCENT:
            return folded(name), "%"
        if sign := unit if unit in SIGNS or unit == _FRACTION else currency_in(unit):
            return folded(name), sign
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


def matched(
    layout: Layout,
    line: Line,
    headings: list[Heading],
    supplied: Container[str] = (),
    *,
    is_told: bool = False,
) -> Header:
    free = {h.name: h for h in sorted(headings, key=lambda h: (h.is_mapped, -h.position))}
    found: dict[str, Heading] = {}
    claims = _claims(layout)
    required = [column.name for column in layout.columns if column.required]
    if layout.figure and (is_told or any(name in supplied for name in required)):
        claims = [*claims, *((heading, layout.figure) for heading in _ANY_FIGURE)]
    for heading, name in claims:
        if heading in free and name not in found:
            found[name] = free.pop(heading)
    # A rate's one currency is whichever side of the pair is not given in another way.
    sides = [n for n in ("base", "quote") if n in required and n not in found and n not in supplied]
    if len(sides) == 1 and "currency" in free:
        found[sides[0]] = free.pop("currency")
    # A table that names its securities only by ticker or ISIN still names them.
    stand_in = next((found[name] for name in ("ticker", "isin") if name in found), None)
    if stand_in and "security" not in found:
        found["security"] = stand_in
    taken = {heading.position for heading in found.values()}
    unknown = [heading for heading in headings if heading.position not in taken]
    absent = (column for column in layout.columns if column.name not in found)
    missing = [column for column in absent if column.required and column.name not in supplied]
    if layout.name == "baskets" and (is_told or "weight" in found):  # The ledger may know the rest.
        missing = [column for column in missing if column.name not in ("index", "effective")]
    return Header(layout, line, found, unknown, missing, is_told=is_told)
