"""The checks that a batch must pass to be recorded. Every fault is reported at once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import cast

from attrs import evolve, frozen

from ledger.changes import figures
from ledger.drafts import Draft
from ledger.events import KINDS
from ledger.events.control import Withdrawal
from ledger.events.fact import Difference, F, Fact, Recorded
from ledger.events.indices import OverlayRecord, launch_definition
from ledger.events.reference import SecurityRecord
from ledger.events.undo import Retraction, Undo
from ledger.lookup import Address, address, keys_by_kind
from ledger.view import View
from rules.numbers import exact
from rules.problems import Problem, Refusal, refuse_any, suggestion

_BySubject = dict[str | None, dict[str | None, Fact]]


@frozen
class ValidatedBatch:
    drafts: list[Draft]
    """What is new, in the order to record it."""
    skipped: int
    """How many drafts the ledger already held."""


@exact
def validate_batch(view: View, drafts: Sequence[Draft], *, correct: bool = False) -> ValidatedBatch:
    """Refuses the batch unless every draft is possible, refers to things that exist, and agrees
    with the rest of the batch and (unless it is a correction) with the ledger."""
    problems: list[Problem] = []
    known = _Known(view, drafts)
    drafts = list(_completed(drafts, known, problems))
    stating = (draft for draft in drafts if not _only_withdraws(draft))
    problems += [draft.placed(found) for draft in stating for found in draft.fact.problems(known)]
    problems += _left_without_a_basis(view, [draft.fact for draft in drafts], known)
    # What is impossible cannot be compared, and would be reported twice if it were.
    faulty = {problem.place for problem in problems}
    sound = [draft for draft in drafts if draft.place not in faulty] if "" not in faulty else []
    news = list(_news(view, sound, correct, problems))
    refuse_any(dict.fromkeys(problems))
    return ValidatedBatch(news, len(drafts) - len(news))


def _only_withdraws(draft: Draft) -> bool:
    """Closes can be withdrawn together with the securities that they name."""
    return draft.supersedes and draft.fact.layered and not any(figures(draft.fact).values())


def _left_without_a_basis(view: View, facts: Sequence[Fact], after: "_Known") -> Iterator[Problem]:
    """Of each kind, the last entry that holds now, but would not once the batch has taken back
    something that it refers to."""
    undone = [fact.first for fact in facts if isinstance(fact, Undo)]
    if not (undone or any(isinstance(fact, Retraction) for fact in facts)):
        return
    changed: dict[Address, list[Fact]] = defaultdict(list)
    for fact in facts:
        changed[address(fact)].append(fact)
    if not any(KINDS[kind].is_input and not KINDS[kind].layered for kind, _ in changed):
        return  # Nothing refers to the other kinds.
    before, rows = _Known(view, ()), view.history(after=min(undone, default=0))
    for kind, keys in keys_by_kind((row.kind, row.key) for row in rows).items():
        for found in sorted(view.latest(kind, keys).values(), key=lambda found: -found.entry):
            fact = found.fact
            for change in changed.get(address(fact), ()):
                fact = change.over(fact) if change.layered else change
            if lost := [p for p in _unmet(fact, after) if p not in _unmet(fact, before)]:
                # Its batch may hold much else, such as the very index that is being retired.
                is_overlay = isinstance(fact, OverlayRecord) and not undone
                way = (
                    f"withdraw index {fact.filing().index}" if is_overlay else f"undo {found.entry}"
                )
                yield Problem(
                    f"it depends on what would be taken back ({lost[0].cause}): {fact.describe()}",
                    f"Take that back first, with `exdate {way} --reason TEXT`.",
                    f"entry {found.entry}",
                )
                break


def _unmet(fact: Fact, known: "_Known") -> list[Problem]:
    index = fact.filing().index
    if index and not (launch_definition(known, index) or known.get(OverlayRecord, index)):
        return [Problem(f"there is no index {index!r}")]
    return list(fact.problems(known))


def _completed(
    drafts: Sequence[Draft], known: "_Known", problems: list[Problem]
) -> Iterator[Draft]:
    for draft in drafts:
        try:
            facts = draft.fact.completed(known)
        except Refusal as refusal:
            problems += map(draft.placed, refusal.problems)
            facts = (draft.fact,)
        for fact in facts:
            if fact is draft.fact:
                yield draft
            else:
                known.add(fact)
                yield evolve(draft, fact=fact)


def _news(
    view: View, drafts: Sequence[Draft], correct: bool, problems: list[Problem]
) -> Iterator[Draft]:
    addresses = [address(draft.fact) for draft in drafts]
    in_ledger = _held(view, addresses)
    in_batch: dict[Address, Draft] = {}
    for draft, at in zip(drafts, addresses, strict=True):
        if at[1] is None:
            yield draft
            continue
        fact: Fact | None = draft.fact
        if sibling := in_batch.get(at):
            difference = _difference(draft.fact, sibling.fact)
            fact = difference.news
            if not draft.supersedes:
                problems += _clashes_in_batch(draft, sibling, difference)
            is_alike = type(draft.fact) is type(sibling.fact)
            merged = draft.fact.over(sibling.fact) if is_alike else draft.fact
            in_batch[at] = evolve(sibling, fact=merged)
        else:
            in_batch[at] = draft
        held = in_ledger.get(at)
        if fact and held and not (sibling and draft.supersedes):
            difference = _difference(fact, held.fact)
            fact = difference.news
            if not (correct or draft.supersedes):
                problems += _clashes_with_ledger(draft, held.entry, difference)
        elif isinstance(fact, Withdrawal) and not sibling:
            nothing = f"the ledger holds no {fact.of} {' '.join(fact.key.split())}"
            problems.append(draft.placed(Problem(nothing, "See `exdate log`.")))
        if fact:
            yield draft if fact is draft.fact else evolve(draft, fact=fact)


def _held(view: View, addresses: Iterable[Address]) -> dict[Address, Recorded[Fact]]:
    return {
        (kind, key): found
        for kind, keys in keys_by_kind(addresses).items()
        for key, found in view.latest(kind, keys).items()
        if not isinstance(found.fact, Retraction)
    }


def _difference(fact: Fact, held: Fact) -> Difference:
    if type(fact) is type(held):
        return fact.against(held)
    if isinstance(held, Withdrawal):
        return Difference(fact, {"": f"that entry withdrew this {held.of}"})
    return Difference(fact, {"": f"this withdraws that {held.kind}"})


def _clashes_in_batch(draft: Draft, sibling: Draft, difference: Difference) -> Iterator[Problem]:
    for item, conflict in difference.conflicts.items():
        there = sibling.placed(Problem(""), item).place or "another row"
        remedy = "Keep the right one, or give each its own id or source."
        yield draft.placed(Problem(f"this contradicts {there}: {conflict}", remedy), item)


def _clashes_with_ledger(draft: Draft, entry: int, difference: Difference) -> Iterator[Problem]:
    remedy = "If the ledger is wrong, import with --correct --reason TEXT, or use `exdate amend`."
    for item, conflict in difference.conflicts.items():
        yield draft.placed(Problem(f"this contradicts entry {entry}: {conflict}", remedy), item)


class _Known:
    """The ledger with the batch laid over it, so that files can come in any order."""

    def __init__(self, view: View, drafts: Sequence[Draft]) -> None:
        self._view = view
        self._batch: dict[str, dict[str | None, Fact]] = defaultdict(dict)
        self._by_subject: dict[str, _BySubject] = {}
        self._fetched: dict[Address, Fact | None] = {}
        self._securities: set[str] | None = None
        self._last_known: tuple[str, ...] = ()
        for draft in drafts:
            self.add(draft.fact)

    def add(self, fact: Fact) -> None:
        kind, key = address(fact)
        self._batch[kind][key] = fact
        if kind in self._by_subject:
            self._by_subject[kind][fact.filing().subject][key] = fact

    def get(self, kind: type[F], key: str) -> F | None:
        fact = self._batch[kind.kind].get(key)
        if fact is None:
            if (kind.kind, key) not in self._fetched:
                found = self._view.get(kind, key)
                self._fetched[kind.kind, key] = found.fact if found else None
            fact = self._fetched[kind.kind, key]
        return fact if isinstance(fact, kind) else None

    def all(self, kind: type[F], *, subject: str | None = None) -> list[F]:
        batch = self._batch[kind.kind]
        recorded = (found.fact for found in self._view.all(kind, subject=subject))
        drafted = batch if subject is None else self._subjects(kind.kind)[subject]
        facts = [*(f for f in recorded if f.filing().key not in batch), *drafted.values()]
        return cast(list[F], [fact for fact in facts if type(fact) is kind])

    def _subjects(self, kind: str) -> _BySubject:
        """The batch's facts of one kind by subject, sorted out only if a check asks."""
        if kind not in self._by_subject:
            self._by_subject[kind] = defaultdict(dict)
            for key, fact in self._batch[kind].items():
                self._by_subject[kind][fact.filing().subject][key] = fact
        return self._by_subject[kind]

    def security_problems(self, *securities: str) -> Iterator[Problem]:
        if self._securities is None:
            self._securities = {record.security.id for record in self.all(SecurityRecord)}
        if securities == self._last_known or self._securities.issuperset(securities):
            self._last_known = securities  # Day after day, closes name the same ones.
            return
        for security in sorted(set(securities) - self._securities):
            yield unknown_security(security, self._securities)


def unknown_security(security: str, known: Iterable[str]) -> Problem:
    nearest = suggestion(security, known)
    remedy = (
        f"{nearest}{'Otherwise import' if nearest else 'Import'} it in a securities table first."
    )
    return Problem(f"there is no security {security!r}", remedy)
