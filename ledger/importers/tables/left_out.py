"""A column that is left out can change the meaning of one that is kept, so each is looked at."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from attrs import frozen

from ledger.importers.cells.columns import folded, words_of
from ledger.importers.cells.numbers import CURRENCIES, number_readings
from ledger.importers.cells.values import as_text
from ledger.importers.formats.grid import Line
from ledger.importers.tables.header import Header, Heading
from ledger.reading_options import ReadingOptions, fixable
from rules.currencies import MINOR_UNITS
from rules.problems import Problem

OPENING_ROWS = 500
"""How many rows are enough to tell what a column holds, where its heading does not."""

_SCALES = {
    *("unit", "units", "mult", "multiplier", "scale", "scaling", "denomination", "quotation"),
    *("einheit", "enhet", "enhed", "eenheid", "unite", "unita", "unidad", "unidade"),
}
_WHOLE_SCALES = {"per", "factor", "pricefactor", "quotefactor", "priceper", "quotedper"}
_FX_SCALES = {"nominal", "amount", "quantity", "qty", "quant"}
_NEUTRAL = re.compile(r"|-|[01]([.,]0*)?|n/?a|units?|one|no?|false", re.IGNORECASE)
_POWER_OF_TEN = re.compile(r"10{0,6}([.,]0{1,2})?")
_MANY_OF = re.compile(r"10{1,4} [^\W\d]")
_TERMS = {"stk", "bonus", "scrip", "special", "split", "ratio", "gross"}
_NO_TERMS = {"adj", "adjusted", "date", "id", "payout", "yield"}
_ADJUSTED = {"adjusted", "isadjusted", "adj", "adjustment", "adjustflag", "adjustedflag"}
_DAILY = {"", "d", "b", "daily", "business", "day", "1d"}
_SPOT = {"", "sp", "sp00", "spot"}
_EQUITY = re.compile(r"equit|stock|share|aktie|action|reit|deposit[ao]ry|\b[ag]dr", re.IGNORECASE)
_NO_EQUITY = re.compile(r"(cash|futures?|money market|derivatives?|fx|swaps?)\b", re.IGNORECASE)
_CANCELLED = re.compile(r"cancell?ed|withdrawn|deleted|rescinded", re.IGNORECASE)
_WITH_FIGURES = ("prices", "fx", "interest", "capital", "levels", "holdings")


@frozen
class _LeftOut:
    header: Header
    heading: Heading
    values: list[str]
    """Each of its texts once."""

    @property
    def kind(self) -> str:
        return self.header.layout.name

    def problem(self, meaning: str, remedy: str, fix: ReadingOptions | None = None) -> Problem:
        text = self.heading.text[:60]
        remedy += f" If the column does not matter, give --map '{text}=ignore'."
        return fixable(Problem(f"the column {text!r} is not read, but {meaning}", remedy), fix)

    def mapped_to(self, column: str) -> ReadingOptions:
        return ReadingOptions(columns={self.heading.text: column})


def left_out_problems(
    header: Header, rows: Sequence[Line], opening: Sequence[Line]
) -> Iterator[tuple[Heading, Problem]]:
    """Why some of the columns that nobody has ruled on cannot simply be left out."""
    for heading in (*header.unknown, *header.unmapped):
        # A large price file's other rows are not at hand, and its size must change nothing.
        lines = rows if may_matter(heading) or header.layout.name != "prices" else opening
        values = dict.fromkeys(as_text(line.at(heading.position)) for line in lines)
        column = _LeftOut(header, heading, list(values))
        if problem := next(filter(None, (check(column) for check in _CHECKS)), None):
            yield heading, problem


def is_neutral(scale: str) -> bool:
    """Whether a unit or a multiplier leaves a figure as it stands."""
    return bool(_NEUTRAL.fullmatch(scale))


def may_matter(heading: Heading) -> bool:
    """Whether a heading alone calls for a look at every row."""
    names = _WHOLE_SCALES | _ADJUSTED | {"freq", "frequency", "tenor"}
    return heading.name in names or bool(_SCALES & words_of(heading.text))


def equities_only(heading: str, values: Sequence[str]) -> str | None:
    """The `--where` that keeps a fund's equities, if a column tells them from its cash."""
    equities = [value for value in values if _EQUITY.search(value)]
    is_class = len(values) <= 12 and bool(words_of(heading) & {"class", "type", "asset"})
    if equities and is_class and any(map(_NO_EQUITY.match, values)):
        return f"{heading}={'|'.join(equities)}"
    return None


def telling_apart(header: Header, opening: Sequence[Line]) -> Callable[[Line, Line], str | None]:
    """For two rows that clash, the `--where` that keeps the commoner kind, such as `SERIES=EQ`."""
    columns = [
        (heading, Counter(as_text(line.at(heading.position)) for line in opening))
        for heading in header.unknown
    ]

    def condition(first: Line, second: Line) -> str | None:
        for heading, counts in sorted(columns, key=lambda column: len(column[1])):
            texts = sorted({as_text(line.at(heading.position)) for line in (first, second)})
            if len(texts) == 2 and all(text and not number_readings(text) for text in texts):
                return f"{heading.text}={max(texts, key=counts.__getitem__)}"
        return None

    return condition


def _scale(column: _LeftOut) -> Problem | None:
    heading, found = column.heading, column.header.found
    if column.kind not in _WITH_FIGURES or {"unit", "unit_power"} & found.keys():
        return None
    words, is_fx = words_of(heading.text), column.kind == "fx"
    is_named = bool(words & _SCALES) or heading.name in _WHOLE_SCALES
    telling = [v for v in column.values if not is_neutral(v) and v not in CURRENCIES]
    if is_fx and {"per", "unit"} <= words:  # `EUR per unit` is the rate the other way up.
        return None
    if heading.name == "per":  # It may also be short for the period.
        telling = [value for value in telling if folded(value) not in _DAILY]
    if "mult" in words and "1" in column.values:  # A power of ten, for which only 0 is neutral.
        telling.append("1")
    if column.kind == "interest":
        telling = [] if found["rate"].unit else telling
    elif column.kind in ("holdings", "capital") and heading.name in ("unit", "units"):
        telling = [value for value in telling if not number_readings(value)]
    is_scale = is_named or (
        is_fx and (words & _FX_SCALES or all(map(_POWER_OF_TEN.fullmatch, telling)))
    )
    if not (telling and is_scale) or set(telling) <= MINOR_UNITS.keys():
        return None
    meaning = f"its {telling[0][:20]!r} may be a unit or a multiplier of the figures"
    if is_fx:
        name = "unit_power" if "mult" in words else "unit"
        remedy = (
            f"If it says how many of the base a rate is for, give --map '{heading.text}={name}'."
        )
        return column.problem(meaning, remedy, column.mapped_to(name))
    if column.kind == "interest":
        remedy = "If the rates are percentages, give --percent rate."
        return column.problem(meaning, remedy, ReadingOptions(percent="rate"))
    return column.problem(
        meaning,
        f"Take the rows of one scale with --where '{heading.text}={telling[0][:20]}', and give "
        "their multiplier as in --map 'HEADING=COLUMN x1000'.",
    )


def _units_in_names(column: _LeftOut) -> Problem | None:
    named = next(filter(_MANY_OF.match, column.values), None)
    if column.kind != "fx" or named is None or {"unit", "unit_power"} & column.header.found.keys():
        return None
    patterns = (f"{column.heading.text}={{unit}} *", f"{column.heading.text}=* -> unit=1")
    return column.problem(
        f"its {named[:30]!r} may say how many of the base a rate is for",
        f"If so, give --pattern '{patterns[0]}' --pattern '{patterns[1]}'.",
        ReadingOptions(patterns=patterns),
    )


def _other_terms(column: _LeftOut) -> Problem | None:
    words = words_of(column.heading.text)
    figures = [v for v in column.values if number_readings(v) and not is_neutral(v)]
    if column.kind != "actions" or not (figures and words & _TERMS) or words & _NO_TERMS:
        return None
    return column.problem(
        f"its {figures[0][:20]!r} may be a term, or a second action",
        "Name it with --map, or import the file once for each action that a row has.",
    )


def _currency(column: _LeftOut) -> Problem | None:
    codes = set(column.values) - {""}
    are_codes = bool(codes) and all(code in CURRENCIES or code in MINOR_UNITS for code in codes)
    if (
        column.kind not in ("prices", "actions")
        or "currency" in column.header.found
        or not are_codes
    ):
        return None
    is_plain = column.kind == "prices" and not codes & MINOR_UNITS.keys()
    if is_plain and column.heading in column.header.unmapped:
        return None
    remedy = f"To have it read, give --map '{column.heading.text}=currency'."
    return column.problem("it may be the figures' currency", remedy, column.mapped_to("currency"))


def _action_kinds(column: _LeftOut) -> Problem | None:
    """One `--set type` for all rows would hide a special dividend, or a cancelled one."""
    if column.kind != "actions":
        return None
    text, words = column.heading.text, words_of(column.heading.text)
    if ended := [value for value in column.values if _CANCELLED.fullmatch(value)]:
        condition = f"{text}!={'|'.join(ended)}"
        remedy = f"Leave those rows out with --where '{condition}'."
        return column.problem(
            f"it marks rows as {ended[0]}", remedy, ReadingOptions(where=condition)
        )
    if "type" in column.header.found or not words & {"type", "kind"} or not column.values[1:]:
        return None
    return column.problem(
        f"its {column.values[0][:20]!r} and {column.values[1][:20]!r} may be two types of action",
        f"Give each its type, as in --pattern '{text}={column.values[0][:20]} -> type=TYPE'.",
    )


def _adjustment(column: _LeftOut) -> Problem | None:
    marks = [v for v in column.values if v.lower() in ("true", "yes", "y", "1", "adjusted")]
    if column.kind == "prices" and column.heading.name in _ADJUSTED and marks:
        return column.problem("it marks closes as adjusted", "Get the closes as they were traded.")
    return None


def _inversion(column: _LeftOut) -> Problem | None:
    text = column.heading.text
    is_about_sides = words_of(text) & {"inverse", "inverted", "invert", "reciprocal", "indirect"}
    # A column of figures is the inverse rate itself, which changes nothing.
    marks = [v for v in column.values if v.lower() in ("true", "yes", "y", "t", "x")]
    marks = marks or (["1"] if "1" in column.values and set(column.values) <= {"0", "1"} else [])
    if column.kind != "fx" or not (is_about_sides and marks):
        return None
    return column.problem(
        "it marks rates as the other way up",
        f"Import those rows by themselves, with --where '{text}={marks[0]}' and with --map for "
        "each side of the pair.",
    )


def _period(column: _LeftOut) -> Problem | None:
    ordinary = {"freq": _DAILY, "frequency": _DAILY, "tenor": _SPOT}.get(column.heading.name)
    if ordinary is None or column.kind not in _WITH_FIGURES:
        return None
    plain = [value for value in column.values if folded(value) in ordinary]
    others = [value for value in column.values if value not in plain]
    if not others or (column.kind == "interest" and ordinary is _SPOT and not column.values[1:]):
        return None
    condition = f"{column.heading.text}={'|'.join(plain) or 'VALUE'}"
    return column.problem(
        f"its {others[0][:20]!r} may mean that a row is no daily spot figure",
        f"Keep the right rows with --where '{condition}'.",
        ReadingOptions(where=condition) if plain else None,
    )


def _asset_class(column: _LeftOut) -> Problem | None:
    condition = equities_only(column.heading.text, column.values)
    if column.kind not in ("baskets", "holdings") or condition is None:
        return None
    remedy = f"Keep the members with --where '{condition}'."
    return column.problem("not every row is a stock", remedy, ReadingOptions(where=condition))


def _tax_scope(column: _LeftOut) -> Problem | None:
    is_limit = column.heading.name in ("security", "type", "until", "to")
    if column.kind == "tax" and is_limit and any(column.values):
        return column.problem("it may limit what a rate applies to", "Choose rows with --where.")
    return None


_CHECKS = (
    _scale,
    _units_in_names,
    _other_terms,
    _currency,
    _adjustment,
    _inversion,
    _period,
    _asset_class,
    _tax_scope,
    _action_kinds,
)
