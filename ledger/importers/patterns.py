"""Patterns for a file's name, a title or a cell: `{column}` takes a value, and `*` anything."""

import re
from functools import cache

from attrs import frozen

from ledger.importers.cells.columns import Column, Holds
from ledger.importers.layouts import COLUMNS
from rules.problems import Refusal, suggestion

_TOKEN = re.compile(r"(\{[^{}]*\}|\*|\s+)")
_NUMBER = r"(?<!\d)(?<!\d[.,])(?:(?<![\w.])\.)?\d++(?:[.,]\d+)*+"
DATE_SPELLING = (
    r"(?<!\d)(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d{8}|\d\d?[-/. ]*[a-z]{3,9}[-/., ]*\d{2,4}"
    r"|(?<![a-z])[a-z]{3,9}\.? \d\d?,? \d{4})(?!\d)"
)
_PARTS_OF_A_DATE = {"day": r"\d\d?", "month": r"\d\d?|[a-z]{3,9}", "year": r"\d{4}|\d\d"}
_LONGEST_TEXT = 2000


@frozen
class Pattern:
    text: str
    expression: re.Pattern[str]

    @property
    def columns(self) -> list[str]:
        names = (n for n in self.expression.groupindex if not n.startswith("_"))
        return list(dict.fromkeys("date" if n in _PARTS_OF_A_DATE else n for n in names))

    def values(self, text: str) -> dict[str, str] | None:
        """What a text gives each column, or None unless the whole text fits."""
        if not (found := self._match(text)):
            return None
        values = {n: v.strip() for n, v in found.groupdict().items() if not n.startswith("_")}
        if "year" in values:
            year, month, day = (values.pop(part) for part in ("year", "month", "day"))
            century = "" if len(year) == 4 else "20" if year < "69" else "19"
            values["date"] = f"{century}{year}-{month:0>2}-{day:0>2}"
        return values

    def passed_over(self, text: str) -> str:
        """The parts of a text that `*` stands for."""
        parts = found.groupdict() if (found := self._match(text)) else {}
        return " ".join(part for name, part in parts.items() if name.startswith("_"))

    def _match(self, text: str) -> re.Match[str] | None:
        return self.expression.fullmatch(text.strip()) if len(text) <= _LONGEST_TEXT else None


@cache
def pattern_of(text: str) -> Pattern:
    """Case and spacing do not matter. A figure or a date is matched only by one."""
    tokens = list(filter(None, _TOKEN.split(text.strip())))
    slots = [token[1:-1].strip() for token in tokens if token[0] + token[-1] == "{}"]
    parts = _PARTS_OF_A_DATE.keys() & slots
    if len(set(slots)) < len(slots) or 0 < len(parts) < len(_PARTS_OF_A_DATE):
        raise Refusal.because(
            f"the pattern {text!r} names a column twice, or only a part of a date",
            "Name each column once. Write a date as {date}, or with {day}, {month} and {year}.",
        )
    # Each stretch starts at a wildcard and, as in fnmatch, takes the first place where it fits.
    # So no text can make the search try every combination.
    stretches, pieces = [""], [_expression(token, n) for n, token in enumerate(tokens)]
    for n, (token, piece) in enumerate(zip(tokens, pieces, strict=True)):
        if piece.endswith((".*?)", ".+?)")):
            stretches.append("")
        elif token.isspace() and any(p.endswith(".+?)") for p in pieces[n - 1 : n + 2]):
            piece = r"\s++"
        elif n and token.startswith(":") and tokens[n - 1].endswith("}"):
            piece = rf"\s*+{piece}" + r"\s*+" * (token == ":")  # As in `2 : 1`.
        stretches[-1] += piece
    whole = "".join(f"(?>{stretch})" for stretch in stretches[:-1]) + stretches[-1]
    return Pattern(text, re.compile(whole, re.IGNORECASE | re.DOTALL))


def column_called(name: str) -> Column:
    if name not in COLUMNS:
        raise Refusal.because(
            f"no table has a column called {name!r}",
            f"{suggestion(name, COLUMNS)}The manual's page on files lists each table's columns.",
        )
    return COLUMNS[name]


def _expression(token: str, position: int) -> str:
    if token == "*":
        return f"(?P<_{position}>.*?)"
    if token.isspace():
        return r"\s*+"
    if token[0] + token[-1] != "{}":
        return re.escape(token)
    name = token[1:-1].strip()
    return f"(?P<{name}>{_PARTS_OF_A_DATE.get(name) or _spelling(column_called(name).holds)})"


def _spelling(holds: Holds) -> str:
    if holds is Holds.FRACTION:
        return rf"{_NUMBER}(?: ?%)?+"
    if holds.is_numeric:
        return rf"{_NUMBER}(?! ?%)"
    return {Holds.DATE: DATE_SPELLING, Holds.CURRENCY: "[a-z]{3}"}.get(holds, ".+?")
