"""The audit of a whole ledger. It only reads, and damage is a finding rather than an error."""

from collections.abc import Collection, Iterable

from attrs import frozen

from ledger.custody.chain import Fault
from ledger.custody.proposals import Unapproved, countersigned
from ledger.custody.seals import BrokenSeal, Seal, held_to, seal_of
from ledger.custody.stored import Misfiled, as_filed, require_nothing_else_filed, stored_rows
from ledger.journal import Moment
from ledger.stores.store import Store
from ledger.view import View
from projections.audit.findings import Check, Finding
from projections.audit.recomputing import recomputed
from projections.parallel import THIS_PROCESS, Workers, spread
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
    store: Store,
    seals: Iterable[Seal] = (),
    *,
    known_at: Moment | None = None,
    indices: Collection[str] | None = None,
    workers: Workers = THIS_PROCESS,
) -> Verification:
    """Check the chain, the lookup and the database's guards, and recompute the publications
    (of `indices`, or of all) among the entries that are intact."""
    walk = _walk(store, seals, known_at)
    findings = [*walk.findings, *_database_findings(store)]
    view = View(store, walk.intact)
    wanted = sorted(walk.indices if indices is None else indices)
    try:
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


def _walk(store: Store, seals: Iterable[Seal], until: Moment | None) -> _Walk:
    batch_ends, indices = [0], set()
    try:
        for entry, row in held_to(seals, countersigned(as_filed(store, stored_rows(store, until)))):
            if row.index_id is not None:
                indices.add(row.index_id)
            if entry.number == entry.envelope.batch_end:
                batch_ends.append(entry.number)
        require_nothing_else_filed(store)
    except Fault as fault:
        # A chain that parts from a seal is whole, and recomputing may show where it was forged.
        is_whole = isinstance(fault, BrokenSeal)
        intact = max(end for end in batch_ends if is_whole or end < fault.entry)
        return _Walk(intact, indices, [Finding(fault.entry, _CHECKS[type(fault)], fault.cause)])
    return _Walk(batch_ends[-1], indices, [])


def _database_findings(store: Store) -> list[Finding]:
    try:
        faults = store.faults()
    except Refusal as refusal:
        faults = [problem.cause for problem in refusal.problems]
    return [Finding(None, "database", fault) for fault in faults]
