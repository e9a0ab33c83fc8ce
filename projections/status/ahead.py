"""What lies ahead of a basket index: its next open, and its next review."""

from collections.abc import Iterator
from datetime import date
from operator import attrgetter

from ledger.events.fact import key_of
from ledger.events.reviews import ReviewDecision
from ledger.view import View
from projections.publishing.recorded_baskets import next_basket
from projections.publishing.reweighting import reweighting
from projections.queries.unapplied import Upcoming
from projections.queries.upcoming import outlook
from projections.review_calendar import basket_index, review_calendar
from projections.status.progress import Progress
from projections.status.rows import StatusRow, attention, command, some_of
from rules.calendars import DAY
from rules.plausibility.baskets import GIVE_SHARES
from rules.problems import Refusal
from rules.review_settings.settings import ReviewSettings

_DIVIDENDS_LISTED = 3


def next_open_rows(view: View, progress: Progress) -> Iterator[StatusRow]:
    index, day = progress.index, progress.next_day
    upcoming = list(outlook(view, index, None, 1))
    explain = command("explain", index, "--as-of", day)
    due = {_subject(row): row for row in upcoming if row.status == "due"}
    dividends = [str(row.security) for row in due.values() if row.type == "cash_dividend"]
    if len(dividends) > _DIVIDENDS_LISTED:
        due = {subject: row for subject, row in due.items() if row.type != "cash_dividend"}
        words = f"{len(dividends)} ordinary dividends go ex: {some_of(dividends)}"
        yield StatusRow(index, "info", "next_open", day, words, explain)
    for subject in due:
        yield StatusRow(index, "info", "next_open", day, f"{subject} is due", explain)
    if any(row.type in ("basket", *GIVE_SHARES) for row in due.values()):
        weights = command("weights", index, "--as-of", day, "--open")
        for doubt in reweighting(view, index, day, day).doubts:
            yield StatusRow(index, "now", "next_open", day, doubt.cause, weights)
    for row in upcoming:
        if row.status == "blocked":
            yield StatusRow(index, "now", "next_open", day, row.detail, command("upcoming", index))
        elif row.status in ("decide", "waiting"):
            words, level = f"{_subject(row)}: {row.detail}", attention(row.status == "decide")
            yield StatusRow(index, level, "next_open", row.date, words, command("upcoming", index))


def _subject(row: Upcoming) -> str:
    return f"{row.type} {row.action} of {row.security}" if row.security else f"a new {row.type}"


def review_rows(view: View, progress: Progress) -> Iterator[StatusRow]:
    """The next change of basket, decided or not, and any review that needs deciding now."""
    rows = [*_next_basket(view, progress), *_next_undecided(view, progress)]
    for n, row in enumerate(sorted(rows, key=attrgetter("date"))):
        if n == 0 or row.attention == "now":
            yield row


def _next_basket(view: View, progress: Progress) -> Iterator[StatusRow]:
    index = progress.index
    if found := next_basket(view, index, progress.next_day - DAY):
        day, entry = found.fact.basket.effective, found.entry
        if view.get(ReviewDecision, key_of(index, day)):
            show = command("review", "show", index, "--effective", day)
            yield StatusRow(index, "info", "review", day, "the review is decided", show)
        else:
            show = command("log", "--entry", entry)
            yield StatusRow(index, "info", "review", day, "a recorded basket takes effect", show)


def _next_undecided(view: View, progress: Progress) -> Iterator[StatusRow]:
    """It needs a person from the day of its announcement until its first day is published."""
    index, is_reviewed = progress.index, _is_reviewed_here(view, progress.index)
    first = max(progress.recent if is_reviewed else progress.next_day, progress.base_date + DAY)
    try:
        reviews = review_calendar(view, index, first=first)
    except Refusal:  # It has no timetable.
        return
    review = next((each for each in reviews if each.status in ("open", "postponed")), None)
    if review is None or review.effective > (progress.end or date.max):
        return
    words = (
        f"the review is not decided; it selects on {review.selection} and is to be announced "
        f"on {review.announcement}"
    )
    step = command("review", "calendar", index)
    if review.selection < progress.next_day:
        step = command("review", "propose", index, "--effective", review.effective)
    level = attention(is_reviewed and review.announcement <= progress.next_day)
    yield StatusRow(index, level, "review", review.effective, words, step)


def _is_reviewed_here(view: View, index: str) -> bool:
    """A desk that only types in baskets may not follow its rulebook's timetable."""
    has_rules = basket_index(view, index).review != ReviewSettings()
    return has_rules or view.last_day(ReviewDecision, index=index) is not None
