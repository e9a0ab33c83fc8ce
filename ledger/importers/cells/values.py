"""A cell's value, given its column and its file's spelling."""

import re
import unicodedata
from datetime import date
from decimal import Decimal

from ledger.importers.cells.columns import Column, Holds, folded
from ledger.importers.cells.dates import read_date
from ledger.importers.cells.numbers import CURRENCIES, Figure, number_readings, read_number
from ledger.importers.cells.spelling import Spelling
from ledger.importers.limits import MAX_CELL_LENGTH
from rules.bounds import ANY_NUMBER, date_problems
from rules.currencies import MINOR_UNITS, currency_problems
from rules.numbers import MAX_DIGITS, WORKING, plain, rounded
from rules.problems import Refusal, refuse_any, suggestion

Cell = str | Decimal | Figure
"""Text, or a number that a workbook or JSON stored as one, and so has no spelling. A figure is
such a number with the currency or the percent sign of its cell's format."""

_NOT_GIVEN = frozenset(("", "-", "--", "–", "—", "n/a", "n.a.", "null", "\\n"))
_NO_FIGURE = _NOT_GIVEN | {"na", "none", ".", "#n/a n/a", "nd", "n/d", "n.d.", ".."}
# Data vendors mark a minor unit by a small last letter, as in GBp.
_MINOR_CODE = re.compile("[A-Z]{2}[a-z]")
_MINOR_ALIASES = {"ZAr": "ZAc", "ILs": "ILA", "GBx": "GBX"}
_CENTS = re.compile(r"[\d.,]{1,20}[c¢]")
_FLAGS = dict.fromkeys(("yes", "y", "true", "t", "1", "x"), True) | dict.fromkeys(
    ("no", "n", "false", "f", "0"), False
)


def as_text(cell: Cell) -> str:
    if isinstance(cell, Figure):
        return f"{plain(cell.number)} {cell.unit}".replace(" %", "%")
    return cell if isinstance(cell, str) else plain(cell)


def figure_in(cell: Cell, spelling: Spelling) -> Figure | None:
    if isinstance(cell, str):
        return read_number(cell, spelling.decimal)
    return cell if isinstance(cell, Figure) else Figure(cell)


def is_figure_or_gap(cell: Cell) -> bool:
    return not isinstance(cell, str) or cell.lower() in _NO_FIGURE or bool(number_readings(cell))


def normalised(text: str) -> str:
    """Text that looks the same is the same, however its accents and spaces were stored."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\u00a0", " ")


def is_given(cell: Cell, column: Column) -> bool:
    # NA is Namibia, and the ticker of a Canadian bank.
    is_words = column.holds.is_words
    if is_words and column.required:
        return cell != ""
    return not isinstance(cell, str) or cell.lower() not in (_NOT_GIVEN if is_words else _NO_FIGURE)


def read_cell(cell: Cell, column: Column, spelling: Spelling, unit: str = "") -> dict[str, object]:
    """What a cell adds to its row. `unit` is the one in its heading, such as `%` or `EUR`."""
    if not is_given(cell, column):
        return {}
    if column.holds.is_numeric:
        return _figure(cell, column, spelling, unit)
    text = normalised(as_text(cell))
    if len(text) > MAX_CELL_LENGTH:
        cause = f"{column.name} is longer than {MAX_CELL_LENGTH:,} characters"
        raise Refusal.because(cause, "Shorten it.")
    return {column.name: _words(text, column, spelling)}


def _words(text: str, column: Column, spelling: Spelling) -> object:
    match column.holds:
        case Holds.DATE:
            return _day(text, column, spelling)
        case Holds.CODE:
            return text.upper()
        case Holds.CURRENCY:
            return currency_code(text)
        case Holds.CHOICE:
            return _choice(text, column)
        case Holds.LIST:
            return tuple(filter(None, map(str.strip, re.split("[;|,]", text))))
        case Holds.FLAG if text.lower() not in _FLAGS:
            raise Refusal.because(f"{column.name} is {text[:40]!r}", "Write yes or no.")
        case Holds.FLAG:
            return _FLAGS[text.lower()]
    return text


def currency_in(text: str) -> str | None:
    """The currency that a word of a heading is, if it is one."""
    code = _MINOR_ALIASES.get(text, text)
    if code in MINOR_UNITS or code in CURRENCIES:
        return code
    is_clear = text.upper() in CURRENCIES - {"GBP"} and not _MINOR_CODE.fullmatch(text)
    return text.upper() if is_clear else None


def currency_code(text: str) -> str:
    """A code in any case, except where the case is what tells pounds from pence."""
    text = _MINOR_ALIASES.get(text, text)
    if _MINOR_CODE.fullmatch(text) and text not in MINOR_UNITS:
        raise Refusal.because(
            f"the small letter of {text!r} may mark a minor unit, such as cents",
            f"If whole units are meant, write {text.upper()}. The minor units that Exdate knows "
            "are GBp, ZAc and ILA.",
        )
    minor = next((code for code in MINOR_UNITS if code.upper() == text.upper()), None)
    if text in MINOR_UNITS or text.isupper() or (minor and minor.upper() not in MINOR_UNITS):
        code = text
    else:
        code = text.upper()
    refuse_any(currency_problems(code[:40]))
    return code


def _day(text: str, column: Column, spelling: Spelling) -> date:
    day = read_date(text, spelling.date_order, spelling.day_shift)
    if day is None:
        raise Refusal.because(
            f"{column.name} is {text[:40]!r}, which is not a date",
            "Write it as 2024-03-06, or in the same order as the file's other dates.",
        )
    refuse_any(date_problems(column.name, day))
    return day


def _choice(text: str, column: Column) -> str:
    wanted = folded(text)
    for spelling, value in column.choices.items():
        if folded(spelling) == wanted:
            return value
    values = dict.fromkeys(column.choices.values())
    raise Refusal.because(
        f"there is no {column.name} called {text[:40]!r}",
        f"{suggestion(text[:40], values)}Choose among: {', '.join(values)}.",
    )


def _figure(cell: Cell, column: Column, spelling: Spelling, unit: str) -> dict[str, object]:
    name = column.name
    figure = figure_in(cell, spelling)
    if figure is None and _CENTS.fullmatch(as_text(cell)):
        raise Refusal.because(
            f"{name} is {as_text(cell)!r}, which seems to be in cents",
            f"Give --pattern 'HEADING={{{name}}}{as_text(cell)[-1]} -> {name}=x0.01', or x1 if the "
            "stock is quoted in cents.",
        )
    if figure is None:
        raise Refusal.because(
            f"{name} is {str(cell)[:40]!r}, which is not a number",
            f"Write it like 1250{spelling.decimal}5, or leave the cell empty.",
        )
    number, unit = figure.number, figure.unit or unit
    if unit and column.holds is not (Holds.FRACTION if unit == "%" else Holds.MONEY):
        raise Refusal.because(f"{name} cannot be in {unit}", "Give the plain number.")
    if column.takes_any_decimals and number.is_finite() and number.adjusted() < MAX_DIGITS:
        number = rounded(number, MAX_DIGITS - 2 * (unit == "%"))
    if unit == "%":
        refuse_any(ANY_NUMBER.problems(name, number))
        number, unit = WORKING.scaleb(number, -2), ""
    refuse_any(column.bound.problems(name, number))
    number = Decimal(plain(number))  # One value has one stored form, however it was spelled.
    if column.holds is Holds.INTEGER:
        if number != int(number):
            raise Refusal.because(f"{name} is {number}", "Give a whole number.")
        return {name: int(number)}
    return {name: number, f"{name}_unit": unit} if unit else {name: number}
