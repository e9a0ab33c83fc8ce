"""Whether levels that were worked out earlier may go out now, on an approval or through an undo."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from attrs import evolve

from ledger.events.fact import Fact
from ledger.events.publishing import Acceptance, Publication
from ledger.view import View
from ledger.what_if import WhatIf
from projections.claims import publications
from projections.published import days_in_words, published_through
from projections.publishing.preparation import prepare
from projections.publishing.waiting import WaitingProposals
from rules.problems import Problem


def new_days(view: View, facts: Sequence[Fact]) -> dict[str, list[Publication]]:
    """By index, the days after the last published one."""
    return _by_index(view, facts, is_restated=False)


def obstacles(view: View, facts: Sequence[Fact], remedy: str) -> Iterator[Problem]:
    """What `publish` or `restate` would now hold against the publications among some facts."""
    view = WhatIf(view, [fact for fact in facts if isinstance(fact, Acceptance)])
    yield from _against_restating(view, facts, remedy)
    days = new_days(view, facts)
    for through in sorted({own[-1].day for own in days.values()}):
        indices = [index for index, own in days.items() if own[-1].day == through]
        for index, result in prepare(view, indices, through).items():
            yield from result.problems
            yield from (evolve(found.problem, remedy=remedy) for found in result.findings)
            now, then = (
                [(p.day, p.levels) for p in own] for own in (result.publications, days[index])
            )
            if now != then and not result.problems:
                why = "".join(f" ({note.rstrip('.')})" for note in result.notes[:1])
                yield Problem(
                    f"these are no longer the days and levels due for {index}{why}", remedy
                )


def _against_restating(view: View, facts: Sequence[Fact], remedy: str) -> Iterator[Problem]:
    """A suspended index may be restated, but not at levels that would need restating again."""
    waiting = WaitingProposals(view)
    for index, days in _by_index(view, facts, is_restated=True).items():
        right = {p.day: p.levels for p in publications(view, [index], days[0].day, days[-1].day)}
        if wrong := [day.day for day in days if day.levels != right.get(day.day)]:
            cause = f"the ledger no longer gives these levels of {index} on {days_in_words(wrong)}"
            yield Problem(cause, remedy)
        else:
            yield from waiting.problems(index, days)


def _by_index(
    view: View, facts: Sequence[Fact], *, is_restated: bool
) -> dict[str, list[Publication]]:
    """A restatement may fill in a day before the last published one, which is then no new day."""
    own = defaultdict(list)
    for fact in facts:
        if isinstance(fact, Publication):
            own[fact.index].append(fact)
    found = {}
    for index, days in own.items():
        through = published_through(view, index) or date.min
        if chosen := [day for day in days if (day.day <= through) == is_restated]:
            found[index] = sorted(chosen, key=lambda day: day.day)
    return found
