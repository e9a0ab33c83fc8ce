"""The ledger as it was known at one entry. Nothing appended later shows in it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from functools import wraps
from itertools import chain
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from ledger.entries import Entry, damaged, read_entry, read_fact
from ledger.events.actions import ORDINARY_DIVIDENDS, ActionRecord
from ledger.events.fact import F, Fact, Recorded
from ledger.lookup import ALWAYS, COLUMNS, LookupRow, reaching_back
from ledger.stores.store import STREAM, Store

_PAGE = 500
_SPREAD = 1.25
_IN_FORCE = (
    "entry <= ? AND NOT EXISTS "
    "(SELECT 1 FROM lookup later WHERE later.replaces = lookup.entry AND later.entry <= ?)"
)
_P = ParamSpec("_P")
_T = TypeVar("_T")


def remembered(
    function: Callable[Concatenate["View", _P], _T],
) -> Callable[Concatenate["View", _P], _T]:
    """A view never changes, so it can keep an answer. Callers share it, and must not alter it."""

    @wraps(function)
    def recall(view: "View", /, *arguments: _P.args, **named: _P.kwargs) -> _T:
        key = (function, arguments, *named.items())
        if key not in view.answers:
            view.answers[key] = function(view, *arguments, **named)
        return cast(_T, view.answers[key])

    return recall


class View:
    """What every query reads: the entries up to one, which `entry` numbers."""

    is_hypothetical = False

    def __init__(self, store: Store, entry: int) -> None:
        self.store = store
        self.entry = entry
        self.answers: dict[object, object] = {}

    def earlier(self, entry: int) -> "View":
        return View(self.store, min(entry, self.entry))

    def get(self, kind: type[F], key: str) -> Recorded[F] | None:
        """What holds under a key; None if nothing was recorded, or it was withdrawn."""
        found = self.latest(kind.kind, [key]).get(key)
        return cast(Recorded[F], found) if found and isinstance(found.fact, kind) else None

    def latest(self, kind: str, keys: Iterable[str]) -> dict[str, Recorded[Fact]]:
        """The last word under each key that has one, which may be a withdrawal."""
        rows = list(self.filed(kind, keys))
        facts = self._facts([row.entry for row in rows])
        found: dict[str, Recorded[Fact]] = {}
        for row, recorded in zip(rows, facts, strict=True):
            key = str(row.key)
            found[key] = _layered(recorded, found[key]) if key in found else recorded
        return found

    def filed(self, kind: str, keys: Iterable[str]) -> Iterator[LookupRow]:
        """The lookup's rows in force under some keys; each key's are oldest first."""
        for some in _pages(list(keys)):
            rows = self.store.select(
                f"SELECT {COLUMNS} FROM lookup "
                f"WHERE kind = ? AND key IN ({_marks(some)}) AND {_IN_FORCE}",
                (kind, *some, self.entry, self.entry),
            )
            yield from map(LookupRow._make, sorted(rows))

    def all(
        self,
        kind: type[F],
        *,
        subject: str | None = None,
        index: str | None = None,
        first: date | None = None,
        last: date | None = None,
        without: bytes | None = None,
    ) -> Iterator[Recorded[F]]:
        """The facts in force, by day and then key. Undated ones come first, unless a range of
        days is asked for. Entries that hold the bytes `without` may be left out, unread."""
        where, given = _filter(kind, subject, index, first, last)
        values: list[object] = [*given]
        if without:
            where += f" AND NOT {self._holds('entry')}"
            values += [STREAM, without]
        rows = self.store.select(
            f"SELECT coalesce(day, ''), coalesce(key, ''), entry FROM lookup "
            f"WHERE {where} AND {_IN_FORCE}",
            (*values, self.entry, self.entry),
        )
        rows.sort()  # Here, because the stores collate text differently.
        facts = self._facts([entry for _, _, entry in rows])
        if kind.layered:
            facts = _merged(rows, facts)
        return cast("Iterator[Recorded[F]]", (each for each in facts if type(each.fact) is kind))

    def last_day(
        self,
        kind: type[Fact],
        *,
        subject: str | None = None,
        index: str | None = None,
        last: date | None = None,
    ) -> date | None:
        """The latest day that has a fact of this kind in force."""
        where, values = _filter(kind, subject, index, date.min, last)
        rows = self.store.select(
            f"SELECT day FROM lookup WHERE {where} AND {_IN_FORCE} ORDER BY day DESC LIMIT 1",
            (*values, self.entry, self.entry),
        )
        return date.fromisoformat(rows[0][0]) if rows else None

    def first_affected(self, since: int, *indices: str) -> date | None:
        """The first day on which the indices' levels may differ between this view and the one at
        entry `since`, which may be earlier or later; None if on no day."""
        after, last = sorted((since, self.entry))
        filed = self._first_days_filed(after, last)
        days = [filed.get(index) for index in (None, *indices)]
        rows = () if ALWAYS in days else self._reaching_back(after, last)
        days += (row.affects for row in rows if row.index_id in (None, *indices))
        return min(map(date.fromisoformat, filter(None, days)), default=None)

    @remembered
    def _first_days_filed(self, after: int, last: int) -> dict[str | None, str]:
        """The first day that some entries affect, for each index and for the market (None)."""
        rows = self.store.select(
            "SELECT index_id, min(affects) FROM lookup "
            "WHERE entry > ? AND entry <= ? AND affects IS NOT NULL GROUP BY index_id",
            (after, last),
        )
        return dict(rows)

    def inputs(self, after: int) -> list[LookupRow]:
        """The rows of the later entries that can change a level, each with the first such day."""
        reaching = {row.entry: row for row in self._reaching_back(after, self.entry)}
        rows = (reaching.get(row.entry, row) for row in self.history(after=after))
        return [row for row in rows if row.affects]

    @remembered
    def _reaching_back(self, after: int, last: int) -> list[LookupRow]:
        # Joining the kind to nothing keeps the database to the range of entries, which is short.
        rows = self.store.select(
            f"SELECT {COLUMNS} FROM lookup WHERE entry > ? AND entry <= ? "
            "AND (kind || '' = 'review_move' OR (kind || '' = 'action' AND ("
            f"NOT {self._holds('entry')} "
            f"OR (replaces IS NOT NULL AND NOT {self._holds('replaces')}))))",
            (after, last, *(STREAM, ORDINARY_DIVIDENDS) * 2),
        )
        changed = {
            row: [each.fact for each in self._facts([row.entry, *filter(None, [row.replaces])])]
            for row in map(LookupRow._make, rows)
        }
        actions = (f for facts in changed.values() for f in facts if isinstance(f, ActionRecord))
        first = min(
            (each.action.day or date.max for each in actions if each.action.new), default=None
        )
        exits = self._announced_exits(first, last) if first else []
        return [
            reaching_back(row, *facts, *(each for each in exits if each.is_restated_by(facts)))
            for row, facts in changed.items()
        ]

    def _announced_exits(self, first: date, last: int) -> list[ActionRecord]:
        """Those from a day on, in force or not, whose terms may value a stock before that day."""
        rows = self.store.select(
            "SELECT entry FROM lookup WHERE kind = 'action' AND day >= ? AND entry <= ? "
            f"AND NOT {self._holds('entry')}",
            (first.isoformat(), last, STREAM, ORDINARY_DIVIDENDS),
        )
        facts = (each.fact for each in self._facts(sorted(entry for (entry,) in rows)))
        return [fact for fact in facts if isinstance(fact, ActionRecord) and fact.reaches_back_to()]

    def _holds(self, entry: str) -> str:
        """SQL for whether the entry in a column of the lookup holds some bytes."""
        return (
            "EXISTS (SELECT 1 FROM stored_events WHERE originator_id = ? "
            f"AND originator_version = lookup.{entry} AND {self.store.holds_bytes})"
        )

    def read(self, number: int) -> Entry:
        """One whole entry, with its actor, time and reason."""
        return next(self.entries([number]))

    def entries(self, numbers: Sequence[int] | None = None) -> Iterator[Entry]:
        """Whole entries, superseded ones too: those numbered, or all of them in order."""
        for number, _, state in self._stored(
            range(1, self.entry + 1) if numbers is None else numbers
        ):
            yield read_entry(number, state)

    def history(
        self,
        kind: str | None = None,
        *,
        key: str | None = None,
        subject: str | None = None,
        index: str | None = None,
        after: int = 0,
    ) -> list[LookupRow]:
        """The lookup's rows, superseded ones too, oldest first."""
        tests = {"kind": kind, "key": key, "subject": subject, "index_id": index}
        given = {column: value for column, value in tests.items() if value is not None}
        rows = self.store.select(
            f"SELECT {COLUMNS} FROM lookup WHERE entry > ? AND entry <= ?"
            + "".join(f" AND {column} = ?" for column in given),
            (after, self.entry, *given.values()),
        )
        return list(map(LookupRow._make, sorted(rows)))

    def _facts(self, numbers: Sequence[int]) -> Iterator[Recorded[Fact]]:
        return (Recorded(row[0], read_fact(*row)) for row in self._stored(numbers))

    def _stored(self, numbers: Sequence[int]) -> Iterator[tuple[Any, ...]]:
        return chain.from_iterable(map(self._page, _pages(numbers)))

    def _page(self, numbers: Sequence[int]) -> list[tuple[Any, ...]]:
        low, high = min(numbers), max(numbers)
        # The entries of one import lie together, and a range is much quicker to fetch.
        is_run = high - low < len(numbers) * _SPREAD
        test, values = (
            ("BETWEEN ? AND ?", (low, high)) if is_run else (f"IN ({_marks(numbers)})", numbers)
        )
        rows = self.store.select(
            "SELECT originator_version, topic, state FROM stored_events "
            f"WHERE originator_id = ? AND originator_version {test}",
            (STREAM, *values),
        )
        by_number = {row[0]: row for row in rows}
        try:
            return [by_number[number] for number in numbers]
        except KeyError as missing:
            raise damaged(missing.args[0], "it is missing") from None


def _filter(
    kind: type[Fact], subject: str | None, index: str | None, first: date | None, last: date | None
) -> tuple[str, list[str]]:
    tests = {
        "kind = ?": kind.kind,
        "subject = ?": subject,
        "index_id = ?": index,
        "day >= ?": first.isoformat() if first else None,
        "day <= ?": last.isoformat() if last else None,
    }
    given = {test: value for test, value in tests.items() if value is not None}
    return " AND ".join(given), list(given.values())


def _layered(later: Recorded[Fact], earlier: Recorded[Fact]) -> Recorded[Fact]:
    return Recorded(later.entry, later.fact.over(earlier.fact))


def _merged(
    rows: Sequence[tuple[Any, ...]], facts: Iterator[Recorded[Fact]]
) -> Iterator[Recorded[Fact]]:
    """One fact for each run of rows that share a key."""
    held = None
    for n, recorded in enumerate(facts):
        held = _layered(recorded, held) if held else recorded
        if n + 1 == len(rows) or rows[n + 1][1] != rows[n][1]:
            yield held
            held = None


def _pages(items: Sequence[Any]) -> Iterator[Sequence[Any]]:
    return (items[start : start + _PAGE] for start in range(0, len(items), _PAGE))


def _marks(values: Sequence[object]) -> str:
    return ",".join("?" * len(values)) or "NULL"
