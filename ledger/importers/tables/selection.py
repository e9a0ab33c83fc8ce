"""`--where` and `--pattern`: choosing rows, and taking values out of a cell's words."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal

from attrs import Factory, evolve, frozen

from ledger.importers.cells.columns import folded
from ledger.importers.cells.numbers import read_number
from ledger.importers.cells.values import Cell, as_text
from ledger.importers.formats.grid import Line
from ledger.importers.patterns import Pattern, column_called, pattern_of
from ledger.importers.prose import dividend_pattern, may_be_terms, patterns_for
from ledger.importers.tables.header import Header, Heading
from ledger.importers.tables.identities import counted
from ledger.reading_options import ReadingOptions, fixable
from rules.problems import Problem, Refusal

_SKIP = "skip"
_POWER_OF_TEN = re.compile(r"x(10*|0\.0*1)")


@frozen
class Condition:
    text: str
    heading: str
    values: frozenset[str]
    is_negated: bool

    @classmethod
    def of(cls, text: str) -> "Condition":
        heading, values = _halves(text, "--where", "HEADING=VALUE, such as SERIES=EQ")
        choices = frozenset(value.strip().casefold() for value in values.split("|"))
        return cls(text, heading.removesuffix("!").strip(), choices, heading.endswith("!"))

    def holds(self, cell: Cell) -> bool:
        return (as_text(cell).casefold() in self.values) != self.is_negated


@frozen
class CellPattern:
    heading: str
    pattern: Pattern
    constants: dict[str, Cell] | None
    """What a row that fits gets besides. None if such a row is left out."""

    @classmethod
    def of(cls, text: str) -> "CellPattern":
        form = "HEADING=PATTERN, such as 'Purpose=Bonus {new}:{old} -> type=stock_dividend'"
        heading, rest = _halves(text, "--pattern", form)
        words, _, outcome = rest.rpartition("->") if "->" in rest else (rest, "", "")
        if outcome.strip() == _SKIP:
            return cls(heading, pattern_of(words), None)
        pairs = (_halves(part, "--pattern", form) for part in outcome.split(",") if part.strip())
        return cls(heading, pattern_of(words), {n: _constant(n, value) for n, value in pairs})

    def values(self, text: str) -> dict[str, Cell]:
        """Of a text that fits. After `->`, `amount=x0.01` scales the figure that was taken."""
        taken = self.pattern.values(text) or {}
        values: dict[str, Cell] = {**taken, **(self.constants or {})}
        for name in taken:
            if (scale := _POWER_OF_TEN.fullmatch(as_text(values[name]))) and scale[0] != taken[
                name
            ]:
                values[name] = f"{taken[name]}e{Decimal(scale[1]).adjusted()}"
        return values

    @property
    def columns(self) -> list[str]:
        return [*self.pattern.columns, *(self.constants or ())]


@frozen
class Selection:
    """The rows that are kept, with a cell more for each column that a pattern gives."""

    header: Header
    lines: list[Line]
    remarks: list[str] = Factory(list)
    faults: dict[int, Problem] = Factory(dict)
    """By position in `lines`: that no pattern fits the row."""
    doubts: dict[int, Problem] = Factory(dict)


def select(header: Header, lines: list[Line], options: ReadingOptions) -> Selection:
    selection = Selection(header, lines)
    for condition in map(Condition.of, options.where):
        if (position := header.position_of(condition.heading)) is not None:
            kept = [line for line in selection.lines if condition.holds(line.at(position))]
            others = counted(len(selection.lines) - len(kept), "other row")
            remarks = [*selection.remarks, f"kept {condition.text}, and left out {others}"]
            selection = Selection(header, kept, remarks)
    by_position: dict[int, list[CellPattern]] = {}
    for pattern in map(CellPattern.of, options.patterns):
        if (position := header.position_of(pattern.heading)) is not None:
            by_position.setdefault(position, []).append(pattern)
    return _with_patterns(selection, by_position) if by_position else selection


def headings_named(options: ReadingOptions) -> set[str]:
    """The folded headings that conditions and patterns read."""
    chosen_by = (Condition.of(text).heading for text in options.where)
    return set(map(folded, [*chosen_by, *(CellPattern.of(t).heading for t in options.patterns)]))


def _with_patterns(selection: Selection, by_position: dict[int, list[CellPattern]]) -> Selection:
    header = selection.header
    given = (name for patterns in by_position.values() for p in patterns for name in p.columns)
    names, width = list(dict.fromkeys(given)), len(header.line.cells)
    _require_columns(header, names)
    added = {name: Heading(width + n, name, folded(name)) for n, name in enumerate(names)}
    result = Selection(evolve(header, found=header.found | added), [], selection.remarks)
    skipped: Counter[str] = Counter()
    for line in selection.lines:
        values = {n: line.at(header.found[n].position) for n in names if n in header.found}
        for position, patterns in by_position.items():
            text = as_text(line.at(position))
            pattern = next((p for p in patterns if p.pattern.values(text) is not None), None)
            if pattern is None:
                result.faults[len(result.lines)] = _unfitted(header, patterns[0].heading, text)
            elif pattern.constants is None:
                skipped[pattern.pattern.text.strip()] += 1
                result.faults.pop(len(result.lines), None)
                result.doubts.pop(len(result.lines), None)
                break
            else:
                values |= pattern.values(text)
                result.doubts.update((len(result.lines), d) for d in _doubts(pattern, text))
        else:
            cells = [*map(line.at, range(width)), *(values.get(name, "") for name in names)]
            result.lines.append(Line(line.number, cells))
    result.remarks.extend(f"skipped {counted(n, 'row')} like {t!r}" for t, n in skipped.items())
    return result


def _require_columns(header: Header, names: Sequence[str]) -> None:
    columns = [column.name for column in header.layout.columns]
    if others := [name for name in names if name not in columns]:
        cause = f"--pattern gives {others[0]}, but a table of {header.layout.name} has none"
        raise Refusal.because(cause, f"Choose among: {', '.join(columns)}.")


def _unfitted(header: Header, heading: str, text: str) -> Problem:
    problem = Problem(
        f"no pattern fits {text[:120]!r}",
        "Add a --pattern for it. One that ends in '-> type=TYPE, provisional=yes' holds an action "
        "until its terms are known, and one that ends in '-> skip' leaves the row out.",
    )
    likely = dividend_pattern(heading, text) if "amount" in header.found else ()
    likely = likely or (patterns_for(heading, [text]) if header.layout.name == "actions" else ())
    return fixable(problem, ReadingOptions(patterns=likely) if likely else None)


def _doubts(pattern: CellPattern, text: str) -> Iterator[Problem]:
    if "provisional" in (pattern.constants or ()):
        yield Problem(
            f"the terms in {text[:120]!r} were not read, so the action is provisional",
            "It is not applied until you give its terms with `exdate amend`.",
        )
    elif may_be_terms(pattern.pattern.passed_over(text)):
        yield Problem(
            f"the * of {pattern.pattern.text.strip()!r} passes over a figure or a unit in "
            f"{text[:120]!r}",
            "If that is a term or a second action, record it with `exdate amend` or `announce`.",
        )


def _halves(text: str, flag: str, form: str) -> tuple[str, str]:
    left, equals, right = text.partition("=")
    if not (equals and left.strip()):
        raise Refusal.because(f"{flag} {text!r} cannot be understood", f"Write it as {form}.")
    return left.strip(), right.strip()


def _constant(name: str, text: str) -> Cell:
    """A figure is typed with a decimal point, however the file writes its own."""
    figure = read_number(text, ".") if column_called(name).holds.is_numeric else None
    return Decimal(figure.number) if figure and not figure.unit else text
