"""The part of publishing that only reads, and so can be spread over processes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from attrs import Factory, define, frozen

from ledger.events.fact import key_of
from ledger.events.publishing import Publication
from ledger.view import View
from projections.claims import publication_of
from projections.corrections.differences import undecided_problems, wrong_days
from projections.dissemination import suspending_entry, terminated_on
from projections.indices import definition_of, last_day, lineage, methodology
from projections.published import awaiting_approval, days_in_words, published_through
from projections.publishing.checks.closed_days import closed_days_after, closed_days_recorded_late
from projections.publishing.checks.daily import checked_days
from projections.publishing.checks.findings import Finding, unaccepted
from projections.publishing.checks.missing import closes_to_come
from projections.publishing.checks.overlays import stale_rates
from projections.publishing.waiting import WaitingProposals
from projections.series import series
from rules.problems import Problem, Refusal, refuse_any


@define
class Prepared:
    """An index's unpublished days, and whatever stands in their way."""

    publications: list[Publication] = Factory(list)
    findings: list[Finding] = Factory(list)
    problems: list[Problem] = Factory(list)
    """What no acceptance can set aside."""
    notes: list[str] = Factory(list)
    waits: bool = False
    """Whether it was passed over, until it starts, is resumed, or its proposal is approved."""


@frozen(order=True)
class _Run:
    """Some days of a basket index, to be replayed and checked."""

    first: date
    last: date
    basket: str


def prepare(
    view: View, indices: Sequence[str], through: date | None = None, *, named: bool = True
) -> dict[str, Prepared]:
    """Check and calculate each index's unpublished days. One that is not `named` may be passed
    over while it is suspended."""
    prepared = {index: Prepared() for index in indices}
    runs: dict[str, _Run] = {}
    for index, result in prepared.items():
        try:
            if run := _begin(view, index, through, named, result):
                runs[index] = run
        except Refusal as refusal:
            result.problems += refusal.problems
    replayed = dict(_replayed(view, set(runs.values())))
    for index, run in runs.items():
        prepared[index].findings += replayed[run].findings
        prepared[index].problems += replayed[run].problems
        if index == run.basket:
            prepared[index].publications = replayed[run].publications
    waiting = WaitingProposals(view)
    for index, result in prepared.items():
        result.findings = unaccepted(view, result.findings)
        result.problems += waiting.problems(index, result.publications)
        result.notes += waiting.notes(index)
        result.notes += _published_before(view, index, result.publications)
    return prepared


def _published_before(view: View, index: str, days: Sequence[Publication]) -> Iterator[str]:
    """An undo leaves days unpublished, but their users still hold the levels that went out."""
    if not (days and view.history(Publication.kind, key=key_of(index, days[0].day))):
        return
    rows = view.history(Publication.kind, index=index)
    latest = {row.day: row.entry for row in rows if row.day and row.day >= str(days[0].day)}
    earlier = (entry.fact for entry in view.entries(sorted(latest.values())))
    went_out = {fact.day: fact.levels for fact in earlier if isinstance(fact, Publication)}
    if changed := [day.day for day in days if went_out.get(day.day, day.levels) != day.levels]:
        yield (
            f"{index} went out at other levels on {days_in_words(changed)} before that was undone. "
            f"Tell its users, and see `exdate dissemination files {index} FOLDER --restated`."
        )


def pending_findings(view: View, indices: Sequence[str]) -> Iterator[Finding]:
    """What the checks find in the basket indices' unpublished days, whatever else stops those."""
    for index in indices:
        if lineage(view, index) == [index]:
            first, last = _first_unpublished(view, index), last_day(view, index)
            if last and first <= last:
                yield from unaccepted(view, screened(view, [index], first, last)[index].findings)


def _begin(
    view: View, index: str, through: date | None, named: bool, result: Prepared
) -> _Run | None:
    """Settle which days are due, and calculate an overlay's. Gives the days still to be checked."""
    basket, end = lineage(view, index)[-1], terminated_on(view, index)
    first, known = _first_unpublished(view, index), last_day(view, basket)
    wanted = min(through or known or first, end or date.max)
    if end and (through or date.max) > end:
        result.notes.append(f"{index} ends on {end}.")
    if why := _reason_to_wait(view, index, wanted, named):
        result.notes.append(why)
        result.waits = True
        return None
    refuse_any(undecided_problems(view, index))
    if known is None:
        if named or through:
            raise Refusal.because(f"{index} has no closes yet", "Import its members' prices.")
        result.waits = True
        return None
    result.findings += closes_to_come(basket, methodology(view, index).calendar, known, wanted)
    result.findings += closed_days_after(
        view, basket, known, min(through or date.max, end or date.max)
    )
    result.findings += closed_days_recorded_late(view, basket)
    last = min(wanted, known)
    if index != basket and first <= last:
        _prepare_overlay(view, index, first, last, result)
        # What the basket index has published has passed its checks, unless it was corrected since.
        corrected = (day.day for day in wrong_days(view, basket, first, last) if day.gaps())
        first = max(first, next(corrected, _first_unpublished(view, basket)))
    return _Run(first, last, basket) if first <= last else None


def _prepare_overlay(view: View, index: str, first: date, last: date, result: Prepared) -> None:
    closes = list(series(view, index, first, last))
    result.publications = [publication_of(index, close, view.entry) for close in closes]
    if any(close.carried for close in closes):
        result.findings += stale_rates(view, index, first, last)
    underlying = lineage(view, index)[1]
    if wrong := [day.day for day in wrong_days(view, underlying, first, last) if day.gaps()]:
        result.notes.append(
            f"On {days_in_words(wrong)} {index} follows the corrected level of {underlying}, which "
            f"is not the published one. See `exdate restatements {underlying} --decided`."
        )


def _reason_to_wait(view: View, index: str, wanted: date, named: bool) -> str | None:
    """Why an index is passed over. It is refused instead, if that is not what was asked for."""
    if entry := suspending_entry(view, index):
        if named:
            raise Refusal.because(
                f"the dissemination of {index} is suspended",
                "Resume it with `exdate dissemination resume`.",
                f"entry {entry}",
            )
        return f"{index} is suspended (entry {entry}), and was passed over."
    if pending := awaiting_approval(view, index):
        if methodology(view, index).calendar.shift(pending.last_day or date.min, 1) <= wanted:
            raise Refusal(pending.problem)
        return f"{index}: proposal {pending.batch} still awaits approval."
    if wanted < (base_date := definition_of(view, index).base_date):
        return f"{index} starts only on {base_date}."
    return None


def _first_unpublished(view: View, index: str) -> date:
    through = published_through(view, index)
    if through is None:
        return definition_of(view, index).base_date
    return methodology(view, index).calendar.shift(through, 1)


def _replayed(view: View, runs: set[_Run]) -> Iterator[tuple[_Run, Prepared]]:
    together = defaultdict(list)
    for run in sorted(runs):
        together[run.first, run.last].append(run.basket)
    for (first, last), baskets in together.items():
        for basket, result in screened(view, baskets, first, last).items():
            yield _Run(first, last, basket), result


def screened(view: View, baskets: Sequence[str], first: date, last: date) -> dict[str, Prepared]:
    """Replay basket indices in lockstep, checking each day."""
    results = {basket: Prepared() for basket in baskets}
    try:
        for day, findings in checked_days(view, baskets, first, last):
            results[day.index].publications.append(publication_of(day.index, day, view.entry))
            results[day.index].findings += findings
    except Refusal as refusal:
        if len(baskets) > 1:  # One index that cannot be calculated must not hold up the others.
            return {basket: screened(view, [basket], first, last)[basket] for basket in baskets}
        results[baskets[0]].problems += refusal.problems
    return results
