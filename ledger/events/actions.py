"""Corporate actions. An amendment is the whole action again; a cancellation is a withdrawal."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import ClassVar

from attrs import frozen
from msgspec import structs

from ledger.events.fact import Fact, Filing, Known, key_of
from ledger.events.indices import index_problems
from rules.actions.catalogue import ACTION_TYPES, PAYMENT_TYPES, Stage
from rules.actions.checks import action_problems
from rules.actions.terms import Action
from rules.actions.wording import in_words
from rules.bounds import id_problems
from rules.problems import Problem

ORDINARY_DIVIDENDS = b'"type":"cash_dividend"'
"""What the stored bytes of nearly every action hold, and of none that changes a company."""


@frozen
class ActionRecord(Fact):
    kind: ClassVar[str] = "action"
    is_input: ClassVar[bool] = True
    action: Action

    def filing(self) -> Filing:
        action = self.action
        return Filing(key=action.id, day=action.day or date.max, subject=action.security)

    def reaches_back_to(self) -> date | None:
        action = self.action
        if ACTION_TYPES[action.type].stage not in (Stage.MEMBERSHIP, Stage.CAPITAL):
            return None
        return min(filter(None, (action.announced, action.delisting_date)), default=None)

    def is_restated_by(self, facts: Iterable[Fact]) -> bool:
        """Whether any of them changes the shares that its terms are for, which are those of the
        close before its ex-date."""
        own = self.action
        others = (fact.action for fact in facts if isinstance(fact, ActionRecord))
        earlier = (
            each for each in others if (each.ex_date or date.max) < (own.ex_date or date.min)
        )
        return any(each.new and each.security in (own.security, own.other) for each in earlier)

    def describe(self) -> str:
        action = self.action
        return f"{action.id}: {in_words(action) if action.type in ACTION_TYPES else action.type}"

    def completed(self, known: Known) -> tuple[Fact, ...]:
        earlier = self.action.corrects and known.get(ActionRecord, self.action.corrects)
        seen = {self.action.id}
        while earlier and earlier.action.corrects and earlier.action.id not in seen:
            seen.add(earlier.action.id)
            earlier = known.get(ActionRecord, earlier.action.corrects)
        if not earlier:
            return (self,)
        paid = earlier.action.ex_date
        return (ActionRecord(structs.replace(self.action, original_ex_date=paid)),)

    def problems(self, known: Known) -> Iterator[Problem]:
        action = self.action
        yield from id_problems("an action id", action.id)
        yield from action_problems(action)
        yield from known.security_problems(action.security)
        # A bidder that pays only cash need not be a listed company.
        if action.other and (action.type != "takeover" or action.new):
            yield from known.security_problems(action.other)
        if action.line:
            yield from known.security_problems(action.line)
        for index in action.indices:
            yield from index_problems(known, index)
        if action.after:
            yield from self._order_problems(known)
        if action.corrects:
            yield from self._change_problems(known, action.corrects)

    def _order_problems(self, known: Known) -> Iterator[Problem]:
        action, seen = self.action, {self.action.id}
        while action.after:
            record = known.get(ActionRecord, action.after)
            if record is None or record.action.ex_date != self.action.ex_date:
                cause = f"after names {action.after!r}, which is no action with the same ex-date"
            elif action.after in seen:
                cause = f"{' and '.join(sorted(seen))} each come after another of them"
            else:
                seen.add(action.after)
                action = record.action
                continue
            yield Problem(cause, "Name an action of the same day that applies first.")
            return

    def _change_problems(self, known: Known, corrects: str) -> Iterator[Problem]:
        siblings = [
            record.action for record in known.all(ActionRecord, subject=self.action.security)
        ]
        if not any(other.id == corrects and other.type in PAYMENT_TYPES for other in siblings):
            yield Problem(
                f"corrects names {corrects!r}, which is no dividend of {self.action.security}",
                f"See `exdate actions --security {self.action.security}`.",
            )
        for other in siblings:
            if other.corrects == corrects and other.id != self.action.id:
                yield Problem(
                    f"{other.id} already changes {corrects}",
                    f"Amend {other.id}, or for a further change give --corrects {other.id}.",
                )


@frozen(kw_only=True)
class Exemption(Fact):
    """A use of discretion: one index disregards one action."""

    kind: ClassVar[str] = "exemption"
    is_input: ClassVar[bool] = True
    action: str
    index: str

    def filing(self) -> Filing:
        return Filing(key=key_of(self.action, self.index), index=self.index)

    def describe(self) -> str:
        return f"{self.index} disregards {self.action}"

    def problems(self, known: Known) -> Iterator[Problem]:
        yield from index_problems(known, self.index)
        if known.get(ActionRecord, self.action) is None:
            yield Problem(f"there is no action {self.action!r}", "See `exdate actions`.")


KINDS = (ActionRecord, Exemption)
