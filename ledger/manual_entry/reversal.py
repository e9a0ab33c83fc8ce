"""The entries that put the ledger back to what it held before some others."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ledger.changes import figures, with_figures
from ledger.entries import Entry
from ledger.events.control import Format, FourEyes, Verdict, Withdrawal
from ledger.events.fact import Fact
from ledger.events.indices import IndexRecord
from ledger.events.reference import CalendarDay, CalendarRecord
from ledger.events.undo import Retraction
from ledger.lookup import Address, address, keys_by_kind
from ledger.view import View
from rules.problems import Problem, refuse_any


def reversal(view: View, entries: Sequence[Entry]) -> list[Fact]:
    """The facts that restore what held before a run of entries, under each key that they set.

    What is as it was before needs none. What a later entry has changed again is refused.
    """
    recorded: dict[Address, list[Fact]] = defaultdict(list)
    for fact in (entry.fact for entry in entries if _is_reversible(entry.fact)):
        recorded[address(fact)].append(fact)
    first, last = entries[0].number, entries[-1].number
    before, after, now = (_held(view.earlier(n), recorded) for n in (first - 1, last, view.entry))
    facts: list[Fact] = []
    problems: list[Problem] = []
    for at, own in recorded.items():
        was, set_to, current = (_values(held.get(at), own) for held in (before, after, now))
        changed = [item for item in set_to if was[item] not in (set_to[item], current[item])]
        if overtaken := [item for item in changed if current[item] != set_to[item]]:
            problems.append(_changed_since(view, at, overtaken[0], own[-1]))
        elif changed and own[0].layered:
            facts += _restored_figures(own[0], {item: was[item] for item in changed}, current)
        elif changed:
            facts += _restored(at, before.get(at), now.get(at))
    refuse_any(dict.fromkeys(problems))
    return _keeping_calendars_in_use(view, facts)


def _is_reversible(fact: Fact) -> bool:
    """The format never goes back, and an approved proposal does not wait for approval again."""
    is_final = isinstance(fact, Format) or (isinstance(fact, Verdict) and fact.approved)
    return not is_final and address(fact)[1] is not None


def _held(view: View, addresses: Mapping[Address, object]) -> dict[Address, Fact]:
    return {
        (kind, key): found.fact
        for kind, keys in keys_by_kind(addresses).items()
        for key, found in view.latest(kind, keys).items()
    }


def _values(held: Fact | None, own: Sequence[Fact]) -> dict[str, Any]:
    """What holds of each close or rate that `own` names, or under '' of the whole fact."""
    if own[0].layered:
        every = figures(held)
        return {item: every.get(item) for fact in own for item in figures(fact)}
    return {"": None if isinstance(held, Withdrawal) or held == FourEyes(False) else held}


def _restored(at: Address, was: Fact | None, now: Fact | None) -> Iterator[Fact]:
    kind, key = at
    if was is None:
        yield FourEyes(False) if kind == FourEyes.kind else Retraction(kind, str(key))
        return
    if type(was) is type(now) and now and was.over(now) != was:
        yield Retraction(kind, str(key))  # Or the particulars that it lacks would be kept.
    yield was


def _restored_figures(like: Fact, was: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[Fact]:
    """A close is withdrawn first where it would otherwise keep a volume that it did not have."""
    back = {item: value for item, value in was.items() if value}
    kept = figures(with_figures(like, back).over(with_figures(like, now)))
    if cleared := [item for item, value in was.items() if not value or kept[item] != value]:
        yield with_figures(like, dict.fromkeys(cleared))
    if back:
        yield with_figures(like, back)


def _changed_since(view: View, at: Address, item: str, own: Fact) -> Problem:
    rows = reversed(view.history(at[0], key=at[1]))
    entries = (view.read(row.entry) for row in rows)
    later = next(entry for entry in entries if not item or item in figures(entry.fact))
    what = f"{item} in the {own.kind} of {own.filing().day}" if item else f"this {at[0]}"
    return Problem(
        f"it has changed {what} since: {later.fact.describe()}",
        f"Take that back first, with `exdate undo {later.number} --reason TEXT`.",
        f"entry {later.number}",
    )


def _keeping_calendars_in_use(view: View, facts: list[Fact]) -> list[Fact]:
    """A calendar is recorded with the first index that uses it, and then serves the others."""
    gone = {address(fact) for fact in facts if isinstance(fact, Withdrawal)}
    if not any(kind == CalendarRecord.kind for kind, _ in gone):
        return facts
    used: set[str] = set()
    for fact in (found.fact for kind in (IndexRecord, CalendarDay) for found in view.all(kind)):
        if isinstance(fact, IndexRecord) and address(fact) not in gone:
            used.update(fact.definition.calendars)
        elif isinstance(fact, CalendarDay) and address(fact) not in gone:
            used.add(fact.calendar)
    needed = {Retraction(CalendarRecord.kind, name) for name in used}
    return [fact for fact in facts if not (isinstance(fact, Retraction) and fact in needed)]
