"""A correction: the facts of a what-if replay, and the command that would record them."""

import csv
import io
import shlex
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import Any

from attrs import frozen
from msgspec import structs

from ledger.events.actions import ActionRecord, Exemption
from ledger.events.control import Withdrawal
from ledger.events.fact import Fact
from ledger.events.indices import BasketRecord
from ledger.events.market import Closes, Quote, Rates
from ledger.events.reference import SecurityRecord, TaxRate
from rules.actions.checks import action_problems
from rules.actions.terms import Action
from rules.actions.wording import term_text
from rules.baskets import Basket
from rules.problems import refuse_any
from rules.securities import Security

REASON = "Reconciled with an outside series"
_REASON = ("--reason", REASON)
_TABLE = "correction.csv"


@frozen
class Correction:
    facts: tuple[Fact, ...]
    command: str
    """For a POSIX shell."""

    def __add__(self, other: "Correction") -> "Correction":
        return Correction(self.facts + other.facts, f"{self.command} && {other.command}")


def announced(type: str, security: str, ex_date: date, **terms: Any) -> Correction:
    name = f"{security}-{ex_date}-{type}"
    action = Action(id=name, type=type, security=security, ex_date=ex_date, **terms)
    options = _options({"ex_date": ex_date, **terms})
    return Correction((_checked(action),), _command("announce", type, security, *options))


def amended(action: Action, *flags: str, **terms: Any) -> Correction:
    """A term of None is cleared."""
    command = _command("amend", action.id, *flags, *_options(terms), *_REASON)
    return Correction((_checked(structs.replace(action, **terms)),), command)


def cancelled(action: Action) -> Correction:
    withdrawal = Withdrawal(ActionRecord.kind, action.id)
    return Correction((withdrawal,), _command("cancel", action.id, *_REASON))


def no_longer_overridden(exemption: Exemption) -> Correction:
    words = ("override", exemption.action, "--indices", exemption.index, "--undo", *_REASON)
    return Correction((Withdrawal(Exemption.kind, str(exemption.filing().key)),), _command(*words))


def withdrawn(entry: int, fact: Fact) -> Correction:
    withdrawal = Withdrawal(fact.kind, str(fact.filing().key))
    return Correction((withdrawal,), _command("withdraw", "entry", str(entry), *_REASON))


def new_closes(security: str, closes: dict[date, Decimal], source: str) -> Correction:
    facts = [Closes.of(day, {security: Quote(close)}, source) for day, close in closes.items()]
    rows = [
        {"date": day, "security": security, "close": close, "source": source}
        for day, close in closes.items()
    ]
    return _imported(facts, rows)


def new_rates(pair: str, rates: dict[date, Decimal], source: str) -> Correction:
    base, _, quote = pair.partition("/")
    facts = [Rates(day=day, source=source, rates={pair: rate}) for day, rate in rates.items()]
    rows = [
        {"date": day, "base": base, "quote": quote, "rate": rate, "source": source}
        for day, rate in rates.items()
    ]
    return _imported(facts, rows)


def imported_again(parts: Iterable[Correction], cause: str) -> Correction:
    """Of more closes or rates than a command should hold, which a person gets from the source."""
    facts = tuple(fact for part in parts for fact in part.facts)
    file = "closes.csv" if cause == "close" else "rates.csv"
    return Correction(facts, _command("import", file, "--correct", *_REASON))


def new_currency(security: Security) -> Correction:
    row = {"security": security.id, "currency": security.currency}
    return _imported([SecurityRecord(security)], [row])


def new_tax_rate(tax: TaxRate) -> Correction:
    row = {"country": tax.country, "rate": tax.rate, "from": tax.since, "kind": tax.applies_to}
    return _imported([tax], [row | {"source": tax.source}])


def new_basket(basket: Basket) -> Correction:
    refuse_any(chain(basket.problems(), *(member.problems() for member in basket.members)))
    shared = {
        "index": basket.index,
        "effective": basket.effective,
        "selected": basket.selected,
        "fix_shares": basket.fix_shares or None,
        "days": basket.days if basket.days > 1 else None,
    }
    rows = [shared | structs.asdict(member) for member in basket.members]
    return _imported([BasketRecord(basket)], rows)


def new_definition(index: str, facts: Iterable[Fact]) -> Correction:
    """The ledger does not keep the definition's file, so a person has to edit that."""
    return Correction(tuple(facts), _command("import", f"{index}.toml", "--correct", *_REASON))


def _checked(action: Action) -> ActionRecord:
    refuse_any(action_problems(action))
    return ActionRecord(action)


def _imported(facts: Sequence[Fact], rows: Sequence[dict[str, Any]]) -> Correction:
    columns = [name for name in rows[0] if any(row[name] not in (None, "") for row in rows)]
    table = io.StringIO()
    csv.writer(table, lineterminator="\n").writerows(
        [columns, *(["" if r[c] is None else term_text(r[c]) for c in columns] for r in rows)]
    )
    writing = shlex.join(["printf", r"%s\n", *table.getvalue().splitlines()])
    importing = _command("import", _TABLE, "--correct", *_REASON)
    return Correction(tuple(facts), f"{writing} > {_TABLE} && {importing}")


def _options(terms: dict[str, Any]) -> list[str]:
    words = []
    for name, value in terms.items():
        flag = name.replace("_", "-")
        if value is None:
            words += ["--clear", flag]
        elif isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
        else:
            words += [f"--{flag}", term_text(value)]
    return words


def _command(*words: str) -> str:
    return shlex.join(["exdate", *words])
