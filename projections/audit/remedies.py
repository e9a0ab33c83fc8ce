"""What to do about a failed audit: the steps that lead back to a clean one."""

from collections.abc import Sequence
from shlex import quote

from projections.audit.findings import Finding

_NEW_LEDGER = (
    "then `exdate restore saved.jsonl --ledger restored.db` and `exdate verify --ledger "
    "restored.db`. Keep this ledger as evidence, and work on the restored one."
)
_ENTRIES_NAMED = 20


def remedy(failures: Sequence[Finding], whole_through: int) -> str:
    """`whole_through` is the last entry of the last batch that an export can still save."""
    checks = {finding.check for finding in failures}
    if "seal" in checks:
        return (
            "Check that the seal is this ledger's. If it is, keep this ledger as evidence, and "
            "restore an export that the seal vouches for: `exdate restore FILE --seal SEAL "
            "--ledger restored.db`."
        )
    if checks & {"chain", "approval"}:
        return _from_before_the_damage(whole_through)
    if checks & {"lookup", "database"}:
        return f"The entries are whole. Run `exdate export saved.jsonl`, {_NEW_LEDGER}"
    return _decisions(failures)


def _from_before_the_damage(whole_through: int) -> str:
    if not whole_through:
        return "Restore your latest export: `exdate restore FILE --ledger restored.db`."
    return (
        f"Restore your latest export if it goes beyond entry {whole_through}. Otherwise run "
        f"`exdate export saved.jsonl --known-at {whole_through}`, {_NEW_LEDGER} What was recorded "
        f"after entry {whole_through} must be recorded again."
    )


def _decisions(failures: Sequence[Finding]) -> str:
    indices = sorted({f.index for f in failures if f.index and f.check != "review"})
    entries = " ".join(f"--entry {f.entry}" for f in failures[:_ENTRIES_NAMED] if f.entry)
    steps = ["The chain is whole, but these results do not follow from the entries that they cite."]
    if any(finding.check == "engine" for finding in failures):
        steps.append("If a later engine computed them, upgrade Exdate.")
    if indices:
        names = " ".join(map(quote, indices)) if len(indices) <= _ENTRIES_NAMED else "--all"
        steps.append(
            f"See `exdate restatements {quote(indices[0])}`, and run `exdate restate {names} "
            "--reason TEXT`, or let the days stand."
        )
    if entries:
        steps.append(
            "If the audit then still fails, put that on record: `exdate minute deviation "
            f"Misstated {entries} --reason TEXT`."
        )
    return " ".join(steps)
