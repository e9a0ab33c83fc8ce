"""Other words for a type of action or a term. They are those of the actions table."""

from ledger.importers.cells.columns import folded
from ledger.importers.layouts.actions import LAYOUTS
from rules.actions.catalogue import ACTION_TYPES
from rules.actions.terms import TERM_HELP

_REVERSE_SPLIT = "reverse_split"
_COLUMNS = LAYOUTS[0].columns


def type_named(word: str) -> str | None:
    """The type of action that a word such as `bonus` stands for; None if there is none."""
    meaning = _meaning(word)
    return "split" if meaning == _REVERSE_SPLIT else meaning


def is_reverse_split(word: str) -> bool:
    return _meaning(word) == _REVERSE_SPLIT


def term_named(word: str) -> str | None:
    """The term that a word such as `gross-amount` stands for; None if there is none."""
    terms = (column for column in _COLUMNS if column.name in TERM_HELP)
    return next((column.name for column in terms if folded(word) in column.headings), None)


def _meaning(word: str) -> str | None:
    if word in ACTION_TYPES:
        return word
    [types] = (column.choices for column in _COLUMNS if column.name == "type")
    return {folded(spelling): name for spelling, name in types.items()}.get(folded(word))
