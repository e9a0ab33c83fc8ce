"""The audit of a whole ledger. It only reads, and damage is a finding rather than an error."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from os import PathLike
from pathlib import Path

from attrs import frozen

from ledger.events.control import FourEyes
from ledger.four_eyes import Unapproved, countersigned
from ledger.integrity.chain import Checked, Fault, Trusted
from ledger.integrity.fingerprint import Fingerprint, unchanged
from ledger.integrity.seals import BrokenSeal, Seal, Seals, held_to, parsed, seal_of
from ledger.integrity.stored import Misfiled, as_filed, stored_rows
from ledger.journal import Journal, Moment
from ledger.lookup import Address, LookupRow
from ledger.stores.store import Damaged, Store
from ledger.view import View
from projections.audit import audit_file
from projections.audit.audit_file import AuditFile, CleanAudit
from projections.audit.findings import Check, Finding
from projections.audit.recomputing import recomputed, with_settlements
from projections.audit.remedies import remedy
from projections.parallel import THIS_PROCESS, Workers, spread
from projections.published import named_indices
from projections.replay import ENGINE
from rules.problems import Refusal

_CHECKS: dict[type[Fault], Check] = {
    Fault: "chain",
    Misfiled: "lookup",
    BrokenSeal: "seal",
    Unapproved: "approval",
}


@frozen
class Verification:
    """The outcome of an audit. It has passed if there are no `failures`."""

    seal: Seal | None
    """Of the last whole batch that is intact; None if the damage left nothing to recompute."""
    recomputed: int
    """How many publications and decisions were worked out again."""
    findings: list[Finding]
    """In the order of their entries."""
    resumed_from: Seal | None = None
    """Where the audit that this one went on from had ended; None after a full audit."""
    seals: tuple[Seal, ...] = ()
    """The seals that were checked."""
    remedy: str = ""
    """After a failure, the steps that lead back to a clean audit."""

    @property
    def failures(self) -> list[Finding]:
        return [finding for finding in self.findings if not finding.settled]


def verify(
    journal: Journal,
    *,
    seals: Seals = (),
    known_at: Moment | None = None,
    indices: str | Iterable[str] | None = None,
    workers: Workers = THIS_PROCESS,
    resume: str | PathLike[str] | None = None,
) -> Verification:
    """Check the chain, the lookup and the database's guards, and recompute the publications
    (of `indices`, or of all) among the entries that are intact.

    `resume` names the auditor's own file. The audit goes on from the last clean one in it, and
    if it is clean too, it takes that one's place.
    """
    if resume is None:
        return _audit(journal.store, parsed(seals), known_at, indices, workers, None)
    if known_at is not None or indices is not None:
        raise Refusal.because(
            "an audit that resumes covers the whole ledger as it stands",
            "Leave out --resume, or --known-at and the indices.",
        )
    with audit_file.opened(Path(resume)) as file:
        held = parsed([*parsed(seals), *([file.last.seal] if file.last else [])])
        return _audit(journal.store, held, None, None, workers, file)


def _audit(
    store: Store,
    seals: Sequence[Seal],
    known_at: Moment | None,
    indices: str | Iterable[str] | None,
    workers: Workers,
    file: AuditFile | None,
) -> Verification:
    last = file.last if file and file.last and file.last.engine == ENGINE else None
    walk = _walk(store, seals, known_at, last)
    damage = [*walk.findings, *_database_findings(store)]
    view, resumed = View(store, walk.intact), walk.resumed
    since = resumed.seal if resumed else None
    step = partial(
        recomputed, after=since.entry if since else 0, kept_in=file.copy if file else None
    )
    try:
        wanted = sorted(walk.indices) if indices is None else named_indices(view, indices)
        seal = seal_of(view)
        # A worker opens the ledger as a query does, which a damaged one refuses.
        results = spread(view, step, wanted, THIS_PROCESS if damage else workers).values()
        found = list(chain(resumed.findings if resumed else (), *(r.findings for r in results)))
        findings, count = [*damage, *with_settlements(view, found)], sum(r.claims for r in results)
    except Refusal:
        if not damage:
            raise
        seal, found, findings, count = None, [], damage, 0
    findings.sort(key=lambda finding: (finding.entry is None, finding.entry or 0))
    failures = [finding for finding in findings if not finding.settled]
    if file and seal and not failures:
        file.save(CleanAudit(seal, str(walk.fingerprint), ENGINE, found))
    advice = remedy(failures, walk.exportable) if failures else ""
    return Verification(seal, count, findings, since, tuple(seals), advice)


@frozen
class _Walk:
    intact: int
    """The last entry that a calculation can rely on."""
    exportable: int
    """The last entry that an export can save, which does not depend on the lookup."""
    indices: set[str]
    findings: list[Finding]
    fingerprint: Fingerprint
    resumed: CleanAudit | None


def _walk(
    store: Store, seals: Sequence[Seal], until: Moment | None, last: CleanAudit | None
) -> _Walk:
    """What the last audit read is only hashed. If any of it has changed, all is read again, so
    that the findings are those of a full audit."""
    start = last and unchanged(store, last.seal.entry, last.fingerprint)
    checked: Iterable[Checked]
    if last and start:
        audited, (fingerprint, filed) = View(store, last.seal.entry), start
        new = stored_rows(store, after=Trusted(audited.read(audited.entry), filed))
        checked = chain(
            _still_needed(audited, filed, seals), as_filed(store, new, audited.entry + 1)
        )
    else:
        last, fingerprint = None, Fingerprint()
        checked = as_filed(store, stored_rows(store, until))
    known = last.seal.entry if last else 0
    batch_ends, indices, faults = [0, known], set(), []
    for found in held_to(seals, countersigned(checked)):
        if isinstance(found, Fault):
            faults.append(found)
        elif (row := found[1]).entry > known:
            fingerprint.add(found[0].envelope.type, found[0].state, row)
            if row.index_id is not None:
                indices.add(row.index_id)
            if row.entry == found[0].envelope.batch_end:
                batch_ends.append(row.entry)

    def before_any(*kinds: type[Fault]) -> int:
        first = min((f.entry for f in faults if type(f) in kinds), default=batch_ends[-1] + 1)
        return max(end for end in batch_ends if end < first)

    # Entries that only part from a seal or lack approval can be read, and recomputing them may
    # show where they were forged.
    intact, exportable = before_any(Fault, Misfiled), before_any(Fault, Unapproved)
    if intact < known:  # A row has been added to the lookup that is no entry's.
        return _walk(store, seals, until, None)
    return _Walk(intact, exportable, indices, list(_in_runs(faults)), fingerprint, last)


def _still_needed(
    audited: View, filed: dict[Address, LookupRow], seals: Sequence[Seal]
) -> Iterator[Checked]:
    """The audited entries that the checks of later ones go by: the sealed ones, and the last
    that switched four-eyes mode."""
    numbers = {seal.entry for seal in seals if seal.entry <= audited.entry}
    if switch := filed.get((FourEyes.kind, "")):
        numbers.add(switch.entry)
    for number in sorted(numbers):
        [row] = audited.earlier(number).history(after=number - 1)
        yield audited.read(number), row


def _in_runs(faults: Iterable[Fault]) -> Iterator[Finding]:
    """One finding for each run of entries that fail the same check."""
    runs: list[list[Fault]] = []
    for fault in sorted(faults, key=lambda fault: (_CHECKS[type(fault)], fault.entry)):
        if runs and type(runs[-1][-1]) is type(fault) and fault.entry <= runs[-1][-1].entry + 1:
            runs[-1].append(fault)
        else:
            runs.append([fault])
    for first, last in ((run[0], run[-1]) for run in runs):
        more = f"; the entries up to {last.entry} fail too" if last.entry > first.entry else ""
        yield Finding(first.entry, _CHECKS[type(first)], first.cause + more)


def _database_findings(store: Store) -> list[Finding]:
    try:
        faults = store.faults()
    except Damaged as refusal:
        faults = [problem.cause for problem in refusal.problems]
    return [Finding(None, "database", fault) for fault in faults]
