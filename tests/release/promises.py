"""What a program or a stored ledger can rely on, as lists that a test can compare.

A list has a line for each subject: its name, a colon, and words that each stand for one promise.
A number before a word is its position. After `=` comes a default, and in brackets a possible word.
"""

import inspect
import typing
from collections import defaultdict
from functools import cache

import attrs
import msgspec

from ledger.entries import Envelope
from ledger.events import KINDS, topic_of
from ledger.events.control import FORMAT
from ledger.lookup import LookupRow
from projections import api
from rules.actions.catalogue import ACTION_TYPES
from tests.desk import ROOT
from tests.release import format_1
from tests.release.commands import arguments, choices, commands, default, options

INTERFACE = ROOT / "fixtures" / "interface.txt"
FIELDS = ROOT / "fixtures" / f"format-{FORMAT}" / "fields.txt"

# How to see the columns of each command that takes --format, on the format-1 ledger.
QUERIES = {
    "messages list": "",
    "messages held": "",
    "messages show": "DV1001",
    "messages conflicts": "",
    "levels": "PLAIN",
    "weights": "PLAIN --as-of 2024-03-06",
    "adjustments": "PLAIN",
    "explain": "PLAIN --as-of 2024-03-06",
    "upcoming": "PLAIN",
    "status": "PLAIN",
    "compare": "ACME-RIGHTS",
    "reconcile": "PLAIN inputs/outside.csv",
    "diagnose": "PLAIN inputs/outside.csv",
    "intraday": "STOXX inputs/ticks.csv --as-of 2024-03-05",
    "recipe list": "",
    "indices": "",
    "securities": "",
    "actions": "",
    "prices": "ACME",
    "company": "ACME",
    "rules": "stoxx",
    "review calendar": "PLAIN",
    "review propose": "PLAIN --selection-date 2024-03-20 --effective 2024-03-25",
    "review show": "PLAIN",
    "monitor": "PLAIN",
    "monitor --daily": "PLAIN",
    "dissemination status": "",
    "restatements": "FRACTIONS",
    "restatements --decided": "FRACTIONS",
    "notice": "PLAIN",
    "diff entries": "--since 1",
    "diff levels": "PLAIN --since {published}",
    "diff weights": "PLAIN --since {published} --as-of 2024-03-07",
    "log": "--tail 1",
    "seal": "",
    "verify": "--known-at 1",
    "approvals list": "",
    "tables": "--index PLAIN",
    "calendar show": "XETR",
    "calendar compare": "weekdays",
}

# These results also carry the program's own workings. Only what is named here is public.
PUBLIC_PARTS = {
    "Journal": "name cache_path create open view head actor close",
    "View": "entry",
    "Refusal": "problems",
    "Seal": "entry hash parse",
    "Entry": "number hash",
    "Receipt": "entries skipped warnings awaits_approval",
    "ImportReceipt": "entries skipped warnings awaits_approval understood",
    "checks.findings.Finding": "id check day security actions words remedy",
    "Session": "special",
    "ReviewProposal": "rows occasion dates based_on turnover warnings",
}
MADE_BY_CALLERS = ("ReadingOptions", "Workers")


def read(path):
    lines = path.read_text(encoding="utf-8").splitlines()
    return {subject: words.split() for subject, _, words in (x.partition(":") for x in lines)}


def write(path, promises):
    lines = (f"{subject}: {' '.join(words)}".strip() for subject, words in promises.items())
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


def broken(released, present):
    """Each promise that is not kept. Anything may be added, but a requirement."""
    for subject, words in released.items():
        if subject not in present:
            yield f"{subject} is gone"
        elif subject.endswith(" needs"):
            yield from (f"{subject} {word} too" for word in present[subject] if word not in words)
        else:
            yield from (f"{subject} lost {word}" for word in words if word not in present[subject])


def interface():
    return dict([*_commands(), *_columns(), *_python()])


def _commands():
    for words, command in commands().items():
        subject = f"exdate {words}".strip()
        named = [(f"{n}.argument", p) for n, p in enumerate(arguments(command), 1)]
        named += [(flag, p) for p in options(command) for flag in (*p.opts, *p.secondary_opts)]
        yield subject, [word for name, p in named for word in _parameter(name, p)]
        yield f"{subject} needs", [name for name, p in named if p.required]


def _parameter(name, parameter):
    yield name if getattr(parameter, "is_flag", False) else f"{name}={default(parameter)}"
    yield from (f"{name}[{choice}]" for choice in choices(parameter))
    if parameter.multiple or parameter.nargs == -1:
        yield f"{name}..."


def _columns():
    with format_1.copied() as desk:
        [first, *_] = desk.rows("log --type publication --index PLAIN --to 2024-03-04")
        for command, rest in QUERIES.items():
            run = desk.run if command == "status" else desk.ok  # Its exit status is an alarm.
            out = run(f"{command} {rest} --format csv".format(published=int(first["batch"]) - 1))
            yield f"exdate {command} prints", _numbered(out.out.partition("\n")[0].split(","))


def _numbered(names):
    return [f"{n}.{name}" for n, name in enumerate(names, 1)]


def _python():
    for name in api.__all__:
        value = getattr(api, name)
        if inspect.isfunction(value):
            yield from _function(f"api.{name}", value)
        elif not isinstance(value, type):  # A constant, or a name for a type.
            yield f"api.{name}", []
        else:
            yield from _result(f"api.{name}", value)
            if name in MADE_BY_CALLERS:
                yield from _parameters(f"api.{name}", inspect.signature(value))


def _function(subject, function):
    yield from _parameters(subject, inspect.signature(function))
    for kind in _classes(typing.get_type_hints(function).get("return")):
        yield from _held(f"{subject}()", kind)


def _held(subject, kind):
    names = [name for name in api.__all__ if getattr(api, name) is kind]
    if names:
        # A subclass is still what was promised.
        yield f"{subject} is", [name for name in api.__all__ if getattr(api, name) in kind.__mro__]
    # Giving a row's class a public name must not take back what was promised of its fields.
    if not names or subject in _released():
        yield from _result(subject, kind)


@cache
def _released():
    return read(INTERFACE)


def _parameters(subject, signature):
    words, needs = [], []
    given = [p for p in signature.parameters.values() if p.name != "self"]
    for n, p in enumerate(given, 1):
        words.append(f"**{p.name}" if p.kind is p.VAR_KEYWORD else p.name)
        if p.kind is p.POSITIONAL_OR_KEYWORD:
            words.append(f"{n}.{p.name}")
        if p.default is p.empty and p.kind is not p.VAR_KEYWORD:
            needs.append(p.name)
        elif isinstance(p.default, int | str) and p.default is not attrs.NOTHING:
            words.append(f"{p.name}={p.default}")
    yield f"{subject} takes", words
    yield f"{subject} needs", needs


def _result(subject, kind):
    """The fields and properties of a class, and of whatever they hold in turn."""
    members = dict(inspect.getmembers(kind))
    hints = typing.get_type_hints(kind) | {
        name: typing.get_type_hints(member.fget).get("return")
        for name, member in members.items()
        if isinstance(member, property)
    }
    names = _public_part(kind) or [n for n in hints if n[0] != "_"]
    made = {*hints, *members, *_set_by(kind.__init__)}
    yield subject, [name for name in names if name in made]
    for name in names:
        if inspect.isroutine(members.get(name)):
            yield from _function(f"{subject}.{name}", members[name])
        for inner in _classes(hints.get(name)):
            yield from _held(f"{subject}.{name}", inner)


def _set_by(initializer):
    return initializer.__code__.co_names if inspect.isfunction(initializer) else ()


def _public_part(kind):
    path = f"{kind.__module__}.{kind.__name__}"
    return next(
        (names.split() for end, names in PUBLIC_PARTS.items() if path.endswith(f".{end}")), []
    )


def _classes(hint):
    """The project's own records in a type, such as the row in `list[Row] | None`."""
    if isinstance(hint, type) and not typing.get_args(hint):
        is_ours = hint.__module__.startswith(("ledger.", "projections.", "rules."))
        return [hint] if is_ours and not issubclass(hint, str) else []
    return [kind for inner in typing.get_args(hint) for kind in _classes(inner)]


def fields():
    """Every field that an entry can hold, with its type, its default and its possible words."""
    found = defaultdict(list, lookup=_numbered(LookupRow._fields))
    for subject, kind in {"entry": Envelope, **{topic_of(k): k for k in KINDS.values()}}.items():
        _stored(found, subject, msgspec.inspect.type_info(kind))
    return found | {f"action type {kind.name}": list(kind.terms) for kind in ACTION_TYPES.values()}


def _stored(found, subject, record):
    words = found[subject]
    for field in record.fields:
        name = field.encode_name
        for part in _parts(field.type):
            words.append(f"{name}:{type(part).__name__.removesuffix('Type').lower()}")
            values = getattr(part, "values", ())
            if isinstance(part, msgspec.inspect.EnumType):
                values = [member.value for member in part.cls]
            words += (f"{name}[{value}]" for value in values)
            if hasattr(part, "fields"):
                _stored(found, f"{subject} {name}", part)
        if not field.required:
            has_factory = field.default_factory is not msgspec.NODEFAULT
            value = field.default_factory() if has_factory else field.default
            if not attrs.has(type(value)):
                words.append(f"{name}={msgspec.json.encode(value).decode().replace(' ', '_')}")


def _parts(kind):
    """A type and those inside it, short of any record's own fields."""
    inner = [*getattr(kind, "types", ()), *getattr(kind, "item_types", ())]
    inner += [getattr(kind, name) for name in ("item_type", "value_type") if hasattr(kind, name)]
    own = [] if isinstance(kind, msgspec.inspect.UnionType) else [kind]
    return own + [part for each in inner for part in _parts(each)]
