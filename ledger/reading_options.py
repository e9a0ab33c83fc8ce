"""What a person can say about a file that the file does not say itself."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal

from attrs import Factory, asdict, evolve, field, frozen

from rules.problems import Problem

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal[".", ","]

PLACEHOLDERS = ("CODE", "YYYY-MM-DD", "NAME", "PAIR")
"""What a proposed option says where only a person knows the value."""
UNKNOWN_CURRENCY, UNKNOWN_DATE, UNKNOWN_NAME, UNKNOWN_PAIR = PLACEHOLDERS

_FLAGS = {"columns": "--map", "values": "--set", "titles": "--title", "patterns": "--pattern"}
_MARKS = {".": "point", ",": "comma"}


def _texts(texts: str | Iterable[str]) -> tuple[str, ...]:
    return (texts,) if isinstance(texts, str) else tuple(texts)


@frozen(kw_only=True)
class ReadingOptions:
    """What the options of `exdate import` say about a file that does not say it itself.

    A recipe stores these, so a new field is a change of the stored format.
    """

    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    columns: Mapping[str, str] = Factory(dict)
    """`--map`: our name for each heading that we do not know; `ignore` leaves a column out."""
    encoding: str | None = None
    sheet: str | None = None
    table: str | None = None
    """The kind of table, where its headings could be those of two."""
    security: str | None = None
    currency: str | None = None
    source: str | None = None
    skip_unknown: bool = False
    values: Mapping[str, str] = Factory(dict)
    """`--set`: the value of each column that the file lacks."""
    where: tuple[str, ...] = field(default=(), converter=_texts)
    """Conditions such as `SERIES=EQ`, which a row must all meet."""
    only_mapped: bool = False
    percent: tuple[str, ...] = field(default=(), converter=_texts)
    """The columns whose figures are percentages without the sign."""
    file_name: str | None = None
    """A pattern for the file's name, such as `{security}_daily.csv`."""
    titles: tuple[str, ...] = field(default=(), converter=_texts)
    """Patterns for lines above the header, such as `Holdings as of {effective}`."""
    patterns: tuple[str, ...] = field(default=(), converter=_texts)
    """Patterns for a column's cells, such as `Purpose=Bonus {new}:{old} -> type=bonus`."""
    short_rows: bool = False
    with_actions: bool = False
    add_securities: bool = False
    recipe: str | None = None
    """The recipe to read every table by, whatever its headings."""
    no_recipe: bool = False


NO_OPTIONS = ReadingOptions()


@frozen
class Fixable(Problem):
    """A problem that more options would probably solve."""

    fix: ReadingOptions = field(default=NO_OPTIONS, eq=False, kw_only=True)


def fixable(problem: Problem, fix: ReadingOptions | None) -> Problem:
    if fix is None:
        return problem
    return Fixable(problem.cause, problem.remedy, problem.place, problem.excerpt, fix=fix)


def combined(options: ReadingOptions, later: ReadingOptions) -> ReadingOptions:
    """Both sets of options, as if the later ones followed the others on one command line."""
    changes: dict[str, Any] = {}
    for name, value in _given(later):
        earlier = getattr(options, name)
        if isinstance(value, Mapping):
            value = {**earlier, **value}
        elif isinstance(value, tuple):
            value = tuple(dict.fromkeys([*earlier, *value]))
        changes[name] = value
    return evolve(options, **changes)


def beyond(options: ReadingOptions, given: ReadingOptions) -> ReadingOptions:
    """Those of some options that would change others, which are already `given`."""
    changes: dict[str, Any] = {}
    for name, value in _given(options):
        earlier = getattr(given, name)
        if isinstance(value, Mapping):
            changes[name] = {key: item for key, item in value.items() if earlier.get(key) != item}
        elif isinstance(value, tuple):
            changes[name] = tuple(item for item in value if item not in earlier)
        elif value != earlier:
            changes[name] = value
    return ReadingOptions(**changes)


def as_arguments(options: ReadingOptions) -> Iterator[str]:
    """The words that give these options on the command line."""
    for name, value in _given(options):
        flag = _FLAGS.get(name, f"--{name.replace('_', '-')}")
        if value is True:
            yield flag
            continue
        if isinstance(value, Mapping):
            value = [f"{key}={item}" for key, item in value.items()]
        for word in _texts(_MARKS[value] if name == "decimal" else value):
            yield from (flag, word)


def _given(options: ReadingOptions) -> Iterator[tuple[str, Any]]:
    return ((name, value) for name, value in asdict(options, recurse=False).items() if value)
