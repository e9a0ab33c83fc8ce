"""What the desk can decide about wrong days: to restate them, or to let them stand."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date

from attrs import frozen

from ledger.changes import held_before
from ledger.drafts import Draft
from ledger.events.audit import Matter, Minute
from ledger.events.control import Withdrawal
from ledger.events.fact import Fact, key_of
from ledger.events.indices import Rebase
from ledger.events.publishing import LetStand, Publication
from ledger.journal import Journal
from ledger.recording import Receipt, record, require_reason
from ledger.view import View
from projections.audit.recomputing import (
    CLAIMING_KINDS,
    claim_findings,
    claims_in,
    with_settlements,
)
from projections.claims import publications
from projections.corrections.differences import WrongDay, undecided_problems, wrong_days
from projections.indices import lineage, methodology
from projections.published import (
    awaiting_approval,
    named_indices,
    published_indices,
    published_through,
)
from projections.publishing.checks.findings import unaccepted
from projections.publishing.preparation import screened
from projections.replay import ENGINE
from projections.replay.checkpoints import Checkpoints
from rules.calendars import DAY
from rules.numbers import rounded
from rules.problems import Problem, Refusal, refuse_any


@frozen
class Decision:
    """What `restate` or `let_stand` recorded."""

    receipt: Receipt
    days: dict[str, list[date]]
    """The days decided, by index."""
    warnings: list[Problem]


@frozen
class _Ruling:
    days: list[date]
    facts: list[Fact]
    warnings: Sequence[Problem] = ()


def restate(
    journal: Journal,
    indices: str | Sequence[str] | None,
    reason: str,
    *,
    first: date | None = None,
    last: date | None = None,
    decided: bool = False,
    dry_run: bool = False,
) -> Decision:
    """Publish the corrected levels of some indices, or of all. The earlier ones stay on record.

    Days that were left to stand are restated only with `decided`.
    """

    def restated(view: View, index: str) -> _Ruling:
        wrong = wrong_days(view, index, first, last)
        days = {day.day: day for day in wrong if decided or not day.stands}
        if not days:
            return _Ruling([], [])
        _require_no_rebase_on(view, index, list(days))
        again, doubts = _recalculated(view, index, min(days), max(days))
        gone = (day.day for day in days.values() if not day.corrected)
        facts = [
            *(publication for publication in again if publication.day in days),
            *(Withdrawal(Publication.kind, key_of(index, day)) for day in gone),
        ]
        return _Ruling(list(days), [*facts, *_misstatements(view, index, days)], doubts)

    return _decide(journal, indices, restated, reason, dry_run)


def let_stand(
    journal: Journal,
    indices: str | Sequence[str] | None,
    reason: str,
    *,
    first: date | None = None,
    last: date | None = None,
    rebase: bool = False,
    dry_run: bool = False,
) -> Decision:
    """Leave wrong days as published. The next day steps to the corrected level, or with `rebase`
    continues from the published one. Of all indices, those that can be rebased are."""

    def letting_stand(view: View, index: str) -> _Ruling:
        wrong = wrong_days(view, index, first, last)
        days = {day.day: day.corrected for day in wrong if not day.stands}
        facts: list[Fact] = [
            LetStand(index=index, day=day, computed_from=view.entry, engine=ENGINE, corrected=now)
            for day, now in days.items()
        ]
        warnings = []
        if rebase and wrong:
            try:
                facts.append(_rebase(view, index, wrong[-1]))
                warnings.append(_made_permanent(index, wrong[-1]))
            except Refusal:
                if indices is not None:
                    raise
        return _Ruling(list(days), [*facts, *_misstatements(view, index, days)], warnings)

    return _decide(journal, indices, letting_stand, reason, dry_run)


def decision_warnings(view: View, facts: Sequence[Fact]) -> Iterator[Problem]:
    """What the author of a proposed restatement or rebase was warned of, for its approver."""
    restated = defaultdict(list)
    for fact in facts:
        if isinstance(fact, Rebase):
            yield from (
                _made_permanent(fact.index, day) for day in wrong_days(view, fact.index)[-1:]
            )
        elif isinstance(fact, Publication) and held_before(view, fact):
            restated[fact.index].append(fact.day)
    for index, days in restated.items():
        try:
            yield from _recalculated(view, index, min(days), max(days))[1]
        except Refusal as refusal:
            yield from refusal.problems


def _decide(
    journal: Journal,
    indices: str | Sequence[str] | None,
    decide: Callable[[View, str], _Ruling],
    reason: str,
    dry_run: bool,
) -> Decision:
    rulings: dict[str, _Ruling] = {}

    def plan(view: View) -> list[Draft]:
        rulings.clear()
        for index in published_indices(view) if indices is None else named_indices(view, indices):
            rulings[index] = decide(view, index)
            if rulings[index].facts and (pending := awaiting_approval(view, index)):
                raise Refusal(pending.problem)
        return [Draft(fact, supersedes=True) for one in rulings.values() for fact in one.facts]

    receipt = record(journal, plan, reason=require_reason(reason), dry_run=dry_run)
    warnings = [warning for ruling in rulings.values() for warning in ruling.warnings]
    days = {index: ruling.days for index, ruling in rulings.items() if ruling.days}
    if receipt.entries and not receipt.awaits_approval:
        warnings += _left_undecided(journal.view(), set(days))
    return Decision(receipt, days, list(dict.fromkeys(warnings)))


def _left_undecided(view: View, decided: set[str]) -> Iterator[Problem]:
    """What still stops the decided indices, or the overlays built on them."""
    for index in published_indices(view):
        if decided.intersection(lineage(view, index)):
            try:
                yield from undecided_problems(view, index)
            except Refusal as refusal:  # The decision is recorded, so this must not look refused.
                yield from refusal.problems


def _recalculated(
    view: View, index: str, first: date, last: date
) -> tuple[list[Publication], list[Problem]]:
    """The days' publications, and what the checks find in the corrected data."""
    basket = lineage(view, index)[-1]
    result = screened(view, [basket], first, last)[basket]
    refuse_any(result.problems)
    days = result.publications if index == basket else publications(view, [index], first, last)
    return list(days), [found.problem for found in unaccepted(view, result.findings)]


def _misstatements(view: View, index: str, days: Iterable[date]) -> Iterator[Minute]:
    """Puts on record the claims about these days that were wrong even on what they cited, as when
    the ledger was damaged. An audit would otherwise fail on them for ever."""
    keys = (key_of(index, day) for day in days)
    rows = (row for key in keys for kind in CLAIMING_KINDS for row in view.history(kind, key=key))
    claims = list(claims_in(view, [row.entry for row in rows]))
    found = with_settlements(view, list(claim_findings(view, claims, Checkpoints.beside(view))))
    entries = sorted(
        f.entry for f in found if f.entry and f.check == "publication" and not f.settled
    )
    if entries:
        text = "These results did not follow from the entries that they cited"
        yield Minute(matter=Matter.deviation, text=text, index=index, entries=tuple(entries))


def _made_permanent(index: str, latest: WrongDay) -> Problem:
    sizes = [
        f"{' '.join(gap.book)} continues from {gap.was} instead of {gap.now} "
        f"({rounded(gap.basis_points.copy_abs(), 2)} bp)"
        for gap in latest.gaps()
        if gap.basis_points is not None
    ]
    return Problem(
        f"the rebase makes a difference in {index} permanent: "
        + ("; ".join(sizes) or "it is below the published precision"),
        "It stays in every later level. Without --rebase, the next level is the correct one.",
    )


def _rebase(view: View, index: str, latest: WrongDay) -> Rebase:
    basket = lineage(view, index)[-1]
    if basket != index:
        raise Refusal.because(
            f"{index} is an overlay, and has no divisor to rebase",
            f"Rebase {basket}, and let {index} stand without --rebase.",
        )
    if latest.day != published_through(view, index):
        raise Refusal.because(
            f"the last published day of {index} is not among the wrong days, so there is no step "
            "for a rebase to prevent",
            "Leave out --rebase, or --to.",
        )
    return Rebase(
        index=index,
        effective=methodology(view, index).calendar.shift(latest.day, 1),
        levels={f"{p.variant} {p.currency}": p.level for p in latest.published},
    )


def _require_no_rebase_on(view: View, index: str, days: Sequence[date]) -> None:
    """A rebase holds the index to a published level, which must then stay published."""
    for found in view.all(Rebase, index=index, first=days[0] + DAY):
        effective = found.fact.effective
        eve = view.last_day(Publication, index=index, last=effective - DAY)
        if eve in days:
            raise Refusal.because(
                f"{index} continues from the published level of {eve}, so restating that day "
                "would break the series",
                f"Let it stand, restate --from {effective}, or first run "
                f"`exdate withdraw entry {found.entry}`.",
                f"entry {found.entry}",
            )
