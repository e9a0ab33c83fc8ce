"""The audit of a whole ledger. It only reads, and damage is a finding rather than an error."""

from collections.abc import Iterable, Iterator, Sequence

from attrs import frozen

from ledger.governance.proposals import Unapproved, countersigned
from ledger.integrity.chain import Fault
from ledger.integrity.seals import BrokenSeal, Seal, Seals, held_to, parsed, seal_of
from ledger.integrity.stored import Misfiled, as_filed, stored_rows
from ledger.journal import Journal, Moment
from ledger.stores.store import Damaged, Store
from ledger.view import View
from projections.audit.findings import Check, Finding
from projections.audit.recomputing import recomputed
from projections.parallel import THIS_PROCESS, Workers, spread
from projections.published import named_indices
from rules.problems import Refusal

_CHECKS: dict[type[Fault], Check] = {
    Fault: "chain",
    Misfiled: "lookup",
    BrokenSeal: "seal",
    Unapproved: "approval",
}


@frozen
class Verification:
    seal: Seal | None
    """Of the last whole batch that is intact; None if the damage left nothing to recompute."""
    recomputed: int
    """How many publications and decisions were worked out again."""
    findings: list[Finding]
    """In the order of their entries."""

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
) -> Verification:
    """Check the chain, the lookup and the database's guards, and recompute the publications
    (of `indices`, or of all) among the entries that are intact."""
    store = journal.store
    walk = _walk(store, parsed(seals), known_at)
    findings = [*walk.findings, *_database_findings(store)]
    view = View(store, walk.intact)
    try:
        wanted = sorted(walk.indices) if indices is None else named_indices(view, indices)
        seal = seal_of(view)
        # A worker opens the ledger as a query does, which a damaged one refuses.
        results = spread(view, recomputed, wanted, THIS_PROCESS if findings else workers)
    except Refusal:
        if not findings:
            raise
        seal, results = None, {}
    findings += (finding for result in results.values() for finding in result.findings)
    findings.sort(key=lambda finding: (finding.entry is None, finding.entry or 0))
    return Verification(seal, sum(result.claims for result in results.values()), findings)


@frozen
class _Walk:
    intact: int
    """The last entry that can be relied on."""
    indices: set[str]
    findings: list[Finding]


def _walk(store: Store, seals: Sequence[Seal], until: Moment | None) -> _Walk:
    batch_ends, indices, faults = [0], set(), []
    for found in held_to(seals, countersigned(as_filed(store, stored_rows(store, until)))):
        if isinstance(found, Fault):
            faults.append(found)
            continue
        entry, row = found
        if row.index_id is not None:
            indices.add(row.index_id)
        if row.entry == entry.envelope.batch_end:
            batch_ends.append(row.entry)
    # Entries that only part from a seal or lack approval can be read, and recomputing them may
    # show where they were forged.
    damaged = [fault.entry for fault in faults if type(fault) in (Fault, Misfiled)]
    first_damaged = min(damaged, default=batch_ends[-1] + 1)
    intact = max(end for end in batch_ends if end < first_damaged)
    return _Walk(intact, indices, list(_in_runs(faults)))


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
