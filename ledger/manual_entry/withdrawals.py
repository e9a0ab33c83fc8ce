"""Withdrawing what should never have been recorded."""

from datetime import date

from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.events.actions import ActionRecord, Exemption
from ledger.events.control import Withdrawal
from ledger.events.fact import Fact, key_of
from ledger.events.indices import IndexRecord, OverlayRecord
from ledger.events.market import Closes, Quote, Rates
from ledger.events.reference import CalendarRecord, SecurityRecord, credit
from ledger.journal import Journal
from ledger.recording import Receipt, holder, record, require_reason
from ledger.view import View
from rules.problems import Refusal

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

    return record(journal, plan, reason=require_reason(reason), dry_run=dry_run)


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

    return record(journal, plan, reason=require_reason(reason), dry_run=dry_run)


def withdraw_entry(journal: Journal, number: int, reason: str, *, dry_run: bool = False) -> Receipt:
    """Supersede an input with nothing: a basket, a tax rate, a day's closes and so on."""

    def plan(view: View) -> list[Draft]:
        if not 1 <= number <= view.entry:
            raise Refusal.because(f"there is no entry {number}", "See `exdate log`.")
        fact = view.read(number).fact
        if remedy := _why_it_stays(fact):
            raise Refusal.because(f"entry {number} ({fact.kind}) cannot be withdrawn", remedy)
        if not fact.layered and (latest := holder(view, fact)) != number:
            raise Refusal.because(f"entry {number} is superseded", f"See entry {latest}.")
        return [Draft(_opposite(fact), supersedes=True)]

    return record(journal, plan, reason=require_reason(reason), dry_run=dry_run)


def _why_it_stays(fact: Fact) -> str | None:
    if isinstance(fact, IndexRecord | OverlayRecord) and fact.definition.effective is None:
        return "Correct it with `exdate import --correct`, or terminate the index."
    if isinstance(fact, SecurityRecord) and fact.security.since is None:
        return "Correct it with `exdate import --correct`."
    if not fact.is_input or fact.filing().key is None:
        return "Only an input of the calculation can be. To comment on it, use `exdate minute`."
    return _INSTEAD.get(type(fact))


def _opposite(fact: Fact) -> Fact:
    if isinstance(fact, Closes):
        return Closes.of(fact.day, dict.fromkeys(fact.positions, Quote(None)), fact.source)
    if isinstance(fact, Rates):
        return Rates(day=fact.day, source=fact.source, rates=dict.fromkeys(fact.rates))
    return Withdrawal(fact.kind, str(fact.filing().key))
