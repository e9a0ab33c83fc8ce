"""The closes and rates that are missing, by the same checks as `publish` applies."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date

from attrs import Factory, define

from ledger.events.indices import OverlayRecord
from ledger.view import View
from projections.indices import methodology
from projections.published import days_in_words
from projections.publishing.checks.context import Context, IndexDay
from projections.publishing.checks.findings import Finding, unaccepted
from projections.publishing.checks.missing import missing_figures
from projections.publishing.checks.overlays import stale_rates
from projections.replay.days import replay
from projections.replay.results import Day
from projections.status.progress import Progress
from projections.status.rows import StatusRow, Topic, command, some_of
from rules.problems import Problem, Refusal

_IMPORT = command("import", "FILE")


@define
class RecentDays:
    """What a replay of a basket index's recent days shows."""

    last: Day | None = None
    findings: list[Finding] = Factory(list)
    problems: Sequence[Problem] = ()
    """Why it cannot be calculated as far as it has closes."""

    @property
    def members(self) -> Collection[str]:
        return self.last.members if self.last else ()


def recent_days(view: View, baskets: Iterable[Progress]) -> dict[str, RecentDays]:
    """Indices that end on one day are replayed together, so that the market is read once."""
    ending_together = defaultdict(list)
    for progress in baskets:
        ending_together[progress.calculated].append(progress)
    found: dict[str, RecentDays] = {}
    for last, some in ending_together.items():
        found |= _replayed(view, some, last) if last else {p.index: RecentDays() for p in some}
    return found


def _replayed(view: View, baskets: Sequence[Progress], last: date) -> dict[str, RecentDays]:
    found = {each.index: RecentDays() for each in baskets}
    checked_from = {each.index: each.recent for each in baskets}
    first = min(last, *checked_from.values())
    context, rules = Context(view, first, last), {i: methodology(view, i) for i in found}
    try:
        for day in replay(view, list(found), first, last):
            found[day.index].last = day
            if day.date >= checked_from[day.index]:
                definition, calendar = rules[day.index].on(day.date), rules[day.index].calendar
                today = IndexDay(day, definition, calendar, calendar.shift(day.date, -1), (), ())
                found[day.index].findings += missing_figures(today, context)
    except Refusal as refusal:
        if half := len(baskets) // 2:  # One that cannot be calculated must not hide the others.
            return _replayed(view, baskets[:half], last) | _replayed(view, baskets[half:], last)
        found[baskets[0].index].problems = refusal.problems
    return found


def overlay_days(view: View, progress: Progress) -> RecentDays:
    """The rates that an overlay's own formula lacks. The rest is said of its underlying."""
    index, last = progress.index, progress.calculated
    overlays = [found.fact.definition.overlay for found in view.all(OverlayRecord, index=index)]
    uses_rates = any(overlay.interest or overlay.type == "hedged" for overlay in overlays)
    if not (last and uses_rates and progress.has_unpublished_days):
        return RecentDays()
    return RecentDays(findings=list(stale_rates(view, index, progress.recent, last)))


def awaited_closes(progress: Progress, through: date | None) -> Iterator[StatusRow]:
    day = progress.next_day
    if through and day <= through and not progress.has_ended:
        words = f"there are no closes for {day} or later"
        yield StatusRow(progress.index, "now", "closes", day, words, _IMPORT)


def missing_rows(view: View, index: str, recent: RecentDays) -> Iterator[StatusRow]:
    """What would stop `publish` needs a person. Whatever else the last day carries only informs."""
    findings = unaccepted(view, recent.findings)
    stale = [found for found in findings if found.security]
    if stale:
        names, day = some_of(str(found.security) for found in stale), stale[0].day
        words = stale[0].words if len(stale) == 1 else f"closes are missing from {day} on: {names}"
        yield StatusRow(index, "now", "closes", day, words, _IMPORT)
    others = [found for found in findings if not found.security]
    if len(empty := [found.day for found in others if found.check == "no_closes"]) > 1:
        others = [found for found in others if found.check != "no_closes"]
        words = f"there are no closes for {days_in_words(empty)}"
        yield StatusRow(index, "now", "closes", empty[0], words, _IMPORT)
    for found in others:
        topic: Topic = "rates" if found.check == "stale_rate" else "closes"
        yield StatusRow(index, "now", topic, found.day, found.words, _IMPORT)
    if (last := recent.last) and not findings:
        if last.carried:
            words = f"an earlier price is carried for {some_of(last.carried)}"
            show = command("weights", index, "--as-of", last.date)
            yield StatusRow(index, "info", "closes", last.date, words, show)
        if last.stale_rates:
            words = f"an earlier rate is carried for {some_of(last.stale_rates)}"
            yield StatusRow(index, "info", "rates", last.date, words, _IMPORT)
