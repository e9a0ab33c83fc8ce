"""Withdrawing what should never have been recorded."""

from collections.abc import Iterator
from datetime import date

from attrs import evolve

from ledger.changes import figures, held_before, with_figures
from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.events.actions import ActionRecord, Exemption
from ledger.events.control import Withdrawal
from ledger.events.fact import Fact, key_of
from ledger.events.indices import IndexRecord, OverlayRecord
from ledger.events.market import Closes, Quote, Rates
from ledger.events.publishing import Publication, Termination
from ledger.events.reference import CalendarRecord, SecurityRecord, credit
from ledger.events.undo import Retraction
from ledger.journal import Journal
from ledger.lookup import address, keys_by_kind
from ledger.manual_entry.reversal import reversal
from ledger.recording import Plan, Receipt, holder, record, require_reason
from ledger.view import View
from rules.problems import Problem, Refusal, suggestion

_INSTEAD = {
    ActionRecord: "Use `exdate cancel`.",
    Exemption: "Use `exdate override --undo`.",
    CalendarRecord: "Change its days with `exdate calendar`.",
}


def withdraw_close(
    journal: Journal,
    security: str,
    day: date,
    reason: str,
    *,
    source: str = "",
    dry_run: bool = False,
) -> Receipt:
    """Take back one close, so that the one before it carries."""

    def plan(view: View) -> list[Draft]:
        name = Directory.of(view).identify(security, day)
        held = view.get(Closes, key_of(day, source))
        if held is None or held.fact.close_of(name) is None:
            raise Refusal.because(
                f"{name} has no close on {day}{credit(source)}", f"See `exdate prices {name}`."
            )
        return [Draft(Closes.of(day, {name: Quote(None)}, source), supersedes=True)]

    return _withdrawn(journal, plan, reason, dry_run)


def withdraw_rate(
    journal: Journal, pair: str, day: date, reason: str, *, source: str = "", dry_run: bool = False
) -> Receipt:
    """Take back one exchange rate, such as EUR/USD, so that the one before it carries."""

    def plan(view: View) -> list[Draft]:
        held = view.get(Rates, key_of(day, source))
        pairs = held.fact.rates if held else {}
        if pair not in pairs:
            raise Refusal.because(
                f"there is no rate of {pair} on {day}{credit(source)}",
                f"Name one of that day's: {', '.join(pairs)}."
                if pairs
                else "Check the day and --source. See `exdate log --type rates`.",
            )
        return [Draft(Rates(day=day, source=source, rates={pair: None}), supersedes=True)]

    return _withdrawn(journal, plan, reason, dry_run)


def withdraw_entry(
    journal: Journal, number: int, reason: str, *, entirely: bool = False, dry_run: bool = False
) -> Receipt:
    """Take back one entry: a basket, a tax rate, a day's closes, a termination and so on.

    If it was a correction, what it corrected holds again, unless it is withdrawn `entirely`.
    An index's first definition takes the index with it, as `withdraw_index` does.
    """

    def plan(view: View) -> list[Draft]:
        if not 1 <= number <= view.entry:
            raise Refusal.because(f"there is no entry {number}", "See `exdate log`.")
        entry = view.read(number)
        fact, corrected = entry.fact, held_before(view.earlier(number - 1), entry.fact)
        restores = not (entirely or corrected is None or isinstance(corrected, Withdrawal))
        if remedy := _why_it_stays(fact, number, restores):
            raise Refusal.because(f"entry {number} ({fact.kind}) cannot be withdrawn", remedy)
        if not fact.layered and (latest := holder(view, fact)) != number:
            raise Refusal.because(f"entry {number} is superseded", f"See entry {latest}.")
        facts = reversal(view, [entry]) if restores else _removal(view, fact)
        return [Draft(fact, supersedes=True) for fact in facts]

    return _withdrawn(journal, plan, reason, dry_run)


def withdraw_index(journal: Journal, index: str, reason: str, *, dry_run: bool = False) -> Receipt:
    """Retire an index that was recorded by mistake, with its baskets. Its id is free again."""

    def plan(view: View) -> list[Draft]:
        return [Draft(fact, supersedes=True) for fact in _retirement(view, index)]

    return _withdrawn(journal, plan, reason, dry_run)


def _why_it_stays(fact: Fact, number: int, restores: bool) -> str | None:
    undo = f"To take back all that its command recorded, use `exdate undo {number}`."
    if isinstance(fact, SecurityRecord) and fact.security.since is None and not restores:
        return f"Correct it with `exdate import --correct`. {undo}"
    if not (fact.is_input or isinstance(fact, Termination)) or fact.filing().key is None:
        return f"Only an input of the calculation or a termination can be. {undo}"
    return f"{_INSTEAD[type(fact)]} {undo}" if type(fact) in _INSTEAD else None


def _removal(view: View, fact: Fact) -> list[Fact]:
    if isinstance(fact, IndexRecord | OverlayRecord) and fact.definition.effective is None:
        return _retirement(view, fact.definition.id)
    if fact.layered:
        return [with_figures(fact, dict.fromkeys(figures(fact)))]
    return [Withdrawal(fact.kind, str(fact.filing().key))]


def _retirement(view: View, index: str) -> list[Fact]:
    if through := view.last_day(Publication, index=index):
        raise Refusal.because(
            f"{index} is published through {through}, so its history stays",
            f"End it with `exdate dissemination terminate {index} --last-day {through}`. If the "
            "publication was a mistake too, first take that back with `exdate undo`.",
        )
    addresses = ((row.kind, row.key) for row in view.history(index=index))
    facts: list[Fact] = [
        Retraction(kind, key)
        for kind, keys in keys_by_kind(addresses).items()
        for key, found in view.latest(kind, keys).items()
        if not isinstance(found.fact, Retraction)
    ]
    if not facts:
        ids = {
            str(found.fact.filing().index)
            for kind in (IndexRecord, OverlayRecord)
            for found in view.all(kind)
        }
        remedy = f"{suggestion(index, ids)}See `exdate indices`."
        raise Refusal.because(f"there is no index {index!r}", remedy)
    return facts


def _withdrawn(journal: Journal, plan: Plan, reason: str, dry_run: bool) -> Receipt:
    receipt = record(journal, plan, reason=require_reason(reason), dry_run=dry_run)
    return evolve(receipt, warnings=tuple(_originals_lost(receipt.before, receipt.facts)))


def _originals_lost(view: View, facts: list[Fact]) -> Iterator[Problem]:
    """A withdrawal that leaves nothing, where a correction had replaced an earlier value."""
    if len(facts) != 1 or any(figures(fact := facts[0]).values()):
        return
    if not (fact.layered or type(fact) is Withdrawal):
        return
    kind, key = address(fact)
    for row in reversed(view.history(kind, key=key)):
        original = held_before(view.earlier(row.entry - 1), fact)
        if (
            original
            and not isinstance(original, Withdrawal)
            and original != held_before(view, fact)
        ):
            yield Problem(
                f"entry {row.entry} had corrected this, and the earlier value does not come back: "
                f"{original.describe()}",
                f"To have it back, undo this withdrawal and then entry {row.entry}, with "
                "`exdate undo`.",
            )
            return
