"""In four-eyes mode, the proposals that a day must not be published ahead of."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from ledger.events.control import FileWarning
from ledger.events.market import Closes
from ledger.events.messages import Reading
from ledger.events.publishing import Publication
from ledger.four_eyes import Proposed, all_proposed
from ledger.view import View
from ledger.what_if import WhatIf
from projections.claims import publications
from projections.dissemination import suspending_entry, terminated_on
from projections.indices import last_day, lineage
from projections.publishing.checks.daily import checked_days
from projections.replay.days import snapshots
from rules.problems import Problem, Refusal


class WaitingProposals:
    """Tells whether a proposal affects some days by calculating them as if it were approved."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._waiting = [(each, WhatIf(view, each.facts)) for each in all_proposed(view)]

    def problems(self, index: str, days: list[Publication]) -> Iterator[Problem]:
        for proposed, approved in self._waiting if days else ():
            if day := self._first_affected(proposed, approved, index, days):
                number = proposed.number
                yield Problem(
                    f"proposal {number} affects {index} on {day}, and still awaits approval: "
                    f"{proposed.summary}",
                    f"Have another actor run `exdate approvals approve {number}`, or reject it. "
                    "Then publish again.",
                )

    def at_the_open(self, index: str, day: date) -> Iterator[Problem]:
        """Those that would change an open, whose basket users are about to be given."""
        for proposed, approved in self._waiting:
            if (approved.first_affected(self._view.entry, index) or date.max) > day:
                continue
            with suppress(Refusal):
                now, then = (snapshots(v, index, day, at_open=True) for v in (self._view, approved))
                if now == then:
                    continue
            yield Problem(
                f"proposal {proposed.number} would change the open of {index} on {day}, and these "
                f"files leave it out: {proposed.summary}",
                "If it is approved, write them again with `exdate dissemination files`.",
            )

    def notes(self, index: str) -> Iterator[str]:
        """Of the proposals that would give an index a further day."""
        for proposed, approved in self._waiting:
            if any(isinstance(fact, Closes) for fact in proposed.facts):
                with suppress(Refusal):
                    now, then = (last_day(view, index) for view in (self._view, approved))
                    if then and then > (now or date.min):
                        yield f"{index}: the closes of {then} wait in proposal {proposed.number}."

    def _first_affected(
        self, proposed: Proposed, approved: View, index: str, days: list[Publication]
    ) -> date | None:
        first, last, indices = days[0].day, days[-1].day, lineage(self._view, index)
        try:
            if suspending_entry(approved, index) and not suspending_entry(self._view, index):
                return first
            end = terminated_on(approved, index) or date.max
            affected = [day.day for day in days if day.day > end]
            is_input = (approved.first_affected(self._view.entry, *indices) or date.max) <= last
            if is_input:
                again = {day.day: day for day in publications(approved, [index], first, last)}
                affected += (day.day for day in days if not _is_same(day, again.get(day.day)))
            # An announcement that would be held changes no level, but would stop the day.
            may_be_held = any(isinstance(fact, Reading | FileWarning) for fact in proposed.facts)
            if not affected and (is_input or may_be_held):
                now, then = (
                    _held(view, indices[-1], first, last) for view in (self._view, approved)
                )
                affected += (day for key, day in then.items() if key not in now)
        except Refusal:
            return first
        return min(affected, default=None)


def _is_same(day: Publication, again: Publication | None) -> bool:
    return again is not None and (day.levels, day.adjustments) == (again.levels, again.adjustments)


def _held(view: View, basket: str, first: date, last: date) -> dict[str, date]:
    found = [each for _, findings in checked_days(view, [basket], first, last) for each in findings]
    return {each.key: each.day for each in reversed(found) if each.check in ("held", "file")}
