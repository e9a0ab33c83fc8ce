"""A definition file: a basket index, or with an `[overlay]` an index built on another."""

import re
import tomllib
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from typing import Any

import attrs

from ledger.drafts import Draft
from ledger.events.indices import IndexRecord, OverlayRecord
from ledger.importers.cells.columns import folded
from ledger.importers.cells.values import normalised
from ledger.importers.definitions.settings import SettingsReader, dotted, hints_of
from ledger.importers.files import File, excerpt
from ledger.importers.limits import MAX_DEFINITION_BYTES, in_megabytes
from rules.definition import VARIANTS, Definition
from rules.overlays.definition import OverlayDefinition
from rules.problems import Problem, Refusal, refuse_any
from rules.review_settings.settings import ReviewSettings
from rules.rulebooks import preset
from rules.rulebooks.settings import Rulebook

_FIELDS_IN_FILES = {
    "currencies": "currency",
    "base_levels": "base_level",
    "base_divisors": "divisor",
}
_SYNONYMS = {"basevalue": "base_level", "basedivisor": "divisor", "divisors": "divisor"} | {
    folded(field): key for field, key in (_FIELDS_IN_FILES | {"variant": "variants"}).items()
}
_OF_THE_PRESET = ("name", "provider", "sections", "house_rules")


def read_definition(file: File, text: str) -> Draft:
    lines = text.split("\n")
    document = _parsed(file.name, text, lines)
    reader = SettingsReader()
    if "overlay" in map(folded, document):
        definition: Any = reader.read(OverlayDefinition, document)
    else:
        definition = _definition(reader, document)
    refuse_any(
        _with_hint(key, problem).at(*_locate(file.name, lines, key))
        for key, problem in reader.faults
    )
    is_overlay = isinstance(definition, OverlayDefinition)
    fact = OverlayRecord(definition) if is_overlay else IndexRecord(definition)
    return Draft(fact, file.origin, file.name)


def _parsed(name: str, text: str, lines: list[str]) -> dict[str, Any]:
    if len(text) > MAX_DEFINITION_BYTES:
        cause = f"the definition is larger than {in_megabytes(MAX_DEFINITION_BYTES)}"
        raise Refusal.because(cause, "Put members and figures in tables.", name)
    try:
        return tomllib.loads(normalised(text), parse_float=Decimal)
    except (ValueError, RecursionError, InvalidOperation) as error:
        cause, _, where = str(error).partition(" (at ")
        line = int(found[1]) if (found := re.match(r"line (\d+)", where)) else len(lines)
        invalid = Problem(
            f"this is not valid TOML: {cause[:100]}",
            'Write text in straight quotes (id = "X"), dates as 2024-03-04, and numbers as 1000.5.',
        )
        raise Refusal(invalid.at(f"{name}:{line}", excerpt(lines[line - 1]))) from None


def _definition(reader: SettingsReader, document: dict[str, Any]) -> Definition:
    """A file is flatter than a `Definition`, and names its rulebook instead of spelling it out."""
    hints, review_keys = hints_of(Definition), list(hints_of(ReviewSettings))
    keys = [_FIELDS_IN_FILES.get(name, name) for name in hints if name != "review"]
    spelled = {_SYNONYMS.get(folded(key), key): value for key, value in document.items()}
    given = reader.named(
        spelled if len(spelled) == len(document) else document, [*keys, "rules", *review_keys]
    )
    values = {
        "rulebook": _rulebook(reader, given.pop("rulebook", None), given.pop("rules", {})),
        "review": reader.read(ReviewSettings, {k: given.pop(k) for k in review_keys if k in given}),
    }
    starts = {name: given.pop(key, {}) for name, key in _FIELDS_IN_FILES.items() if "base" in name}
    for name, field in attrs.fields_dict(Definition).items():
        key = _FIELDS_IN_FILES.get(name, name)
        if key in given:
            values[name] = reader.value(hints[name], given[key], key, field.default)
        elif name not in values and field.default is attrs.NOTHING:
            reader.lacks(key)
    values |= _starts(reader, starts, values)
    return Definition(**values) if not reader.faults else None  # type: ignore[arg-type,return-value]


def _starts(reader: SettingsReader, starts: dict[str, Any], values: dict[str, Any]) -> Any:
    """Levels and divisors by variant. One number serves each variant that no table names."""
    tables = {
        name: {
            variant: reader.value(Decimal, figure, dotted(_FIELDS_IN_FILES[name], variant))
            for variant, figure in reader.named(start, [*VARIANTS], _FIELDS_IN_FILES[name]).items()
        }
        for name, start in starts.items()
        if isinstance(start, dict)
    }
    named = [variant for variant in VARIANTS if any(variant in t for t in tables.values())]
    variants = values.get("variants", (len(tables) == len(starts) and tuple(named)) or ("price",))
    for name in starts.keys() - tables.keys():
        figure = reader.value(Decimal, starts[name], _FIELDS_IN_FILES[name])
        tables[name] = {variant: figure for variant in variants if variant not in named}
    return tables | {"variants": variants}


def _rulebook(reader: SettingsReader, name: object, rules: object) -> Rulebook | None:
    if name is None:
        reader.lacks("rulebook")
        return None
    try:
        book = preset(str(name).strip().lower()[:60])
    except Refusal as refusal:
        reader.faults += (("rulebook", problem) for problem in refusal.problems)
        return None
    if isinstance(rules, dict):
        settings = [setting for setting in hints_of(Rulebook) if setting not in _OF_THE_PRESET]
        rules = reader.named(rules, settings, "rules")
    house = reader.read(Rulebook, rules, "rules", book)
    if reader.faults:
        return None
    return attrs.evolve(house, house_rules=(*book.house_rules, *_departures(house, book)))


def _departures(ours: Any, theirs: Any, key: str = "") -> Iterator[str]:
    if attrs.has(type(ours)) and type(ours) is type(theirs):
        for name in hints_of(type(ours)):
            yield from _departures(getattr(ours, name), getattr(theirs, name), dotted(key, name))
    elif ours != theirs:
        yield key


def _with_hint(key: str, problem: Problem) -> Problem:
    """In TOML, a key added at the end of a file falls into its last table."""
    table, _, name = key.rpartition(".")
    is_top_level = name in (*hints_of(Definition), *_FIELDS_IN_FILES.values())
    if table and is_top_level and problem.cause.startswith("there is no key"):
        return attrs.evolve(problem, remedy=f"Move {name} above the first [table].")
    return problem


def _locate(name: str, lines: list[str], key: str) -> tuple[str, str]:
    """The line that sets a dotted key, or else the nearest table or key above it."""
    wanted, table = folded(key), ""
    best, place = 0, (name, "")
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith("["):
            path = table = folded(line.partition("#")[0])
        elif "=" in line and not line.lstrip().startswith("#"):
            path = table + folded(line.partition("=")[0])
        else:
            continue
        if wanted.startswith(path) and len(path) > best:
            best, place = len(path), (f"{name}:{number}", excerpt(line))
    return place
