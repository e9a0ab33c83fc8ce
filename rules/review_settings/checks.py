"""Whether a definition's review settings are possible."""

from collections.abc import Iterator

import attrs

from rules.bounds import FACTOR, PART, ZERO_OR_MORE
from rules.currencies import currency_problems
from rules.problems import Problem
from rules.review_settings.settings import (
    MAX_REBALANCE_DAYS,
    Bar,
    Eligibility,
    Monitoring,
    ReviewSettings,
    Selection,
    Timetable,
)
from rules.review_settings.timetable import phrase_problems

_MAX_COUNT = 100_000
_MAX_DAYS = 366
_MAX_MONTHS = 60


def settings_problems(review: ReviewSettings) -> Iterator[Problem]:
    yield from _timetable_problems(review.timetable)
    for currency in (*review.universe.currencies, *review.universe.home_currencies.values()):
        yield from currency_problems(currency)
    yield from _eligibility_problems(review.eligibility)
    if review.selection:
        yield from _selection_problems(review.selection)
    if (review.weights.scheme == "given") != (review.weights.score is not None):
        yield Problem('weights.score goes with scheme = "given"', "Give both, or neither.")
    yield from FACTOR.problems("capping.single", review.capping.single)
    yield from FACTOR.problems("capping.top5", review.capping.top5)
    yield from _within("rebalance.days", review.rebalance.days, 1, MAX_REBALANCE_DAYS)
    if review.rebalance.days > 1 and review.rebalance.method == "share_fixing":
        yield Problem(
            "only target weights can be reached over several days",
            "Remove rebalance.method or rebalance.days.",
        )
    yield from _monitoring_problems(review.monitoring)


def _timetable_problems(timetable: Timetable) -> Iterator[Problem]:
    for month in timetable.months:
        yield from _within("a month of the timetable", month, 1, 12)
    for name in ("cut_off", "selection", "fixing", "announcement", "implementation"):
        if (phrase := getattr(timetable, name)) is not None:
            yield from phrase_problems(name, phrase)


def _eligibility_problems(rules: Eligibility) -> Iterator[Problem]:
    for name in ("min_free_float", "second_line", "free_float_after_takeover"):
        yield from PART.problems(f"eligibility.{name}", getattr(rules, name))
    yield from FACTOR.problems("eligibility.velocity_free_float", rules.velocity_free_float)
    if rules.currency is not None:
        yield from currency_problems(rules.currency)
    for name, bar in attrs.asdict(rules, recurse=False).items():
        if isinstance(bar, Bar):
            yield from ZERO_OR_MORE.problems(f"eligibility.{name}.new", bar.new)
            yield from ZERO_OR_MORE.problems(f"eligibility.{name}.member", bar.member)
    for name, least, most in (
        ("liquidity_months", 1, _MAX_MONTHS),
        ("ignore_first_days", 0, _MAX_DAYS),
        ("trading_record_days", 1, _MAX_DAYS),
        ("untraded_days", 1, _MAX_DAYS),
        ("months_after_takeover", 0, _MAX_MONTHS),
        ("months_after_bankruptcy", 0, _MAX_MONTHS),
    ):
        yield from _within(f"eligibility.{name}", getattr(rules, name), least, most)


def _selection_problems(selection: Selection) -> Iterator[Problem]:
    count = selection.count
    yield from _within("selection.count", count, 1, _MAX_COUNT)
    if count is None and (selection.enter_rank, selection.leave_rank) != (None, None):
        yield Problem("a buffer needs a fixed number of members", "Give selection.count.")
    elif count is not None and count > 0:
        yield from _within("selection.enter_rank", selection.enter_rank, 1, count)
        yield from _within("selection.leave_rank", selection.leave_rank, count + 1, _MAX_COUNT + 1)
    if (selection.rank_by == "score") != (selection.score is not None):
        yield Problem('selection.score goes with rank_by = "score"', "Give both, or neither.")
    yield from FACTOR.problems("selection.fast_entry", selection.fast_entry)
    yield from _within("selection.fast_entry_days", selection.fast_entry_days, 1, _MAX_DAYS)


def _monitoring_problems(limits: Monitoring) -> Iterator[Problem]:
    yield from currency_problems(limits.currency)
    for name in ("single", "top5"):
        yield from FACTOR.problems(f"monitoring.{name}", getattr(limits, name))
    for name in ("traded_value", "narrow_traded_value"):
        yield from ZERO_OR_MORE.problems(f"monitoring.{name}", getattr(limits, name))
    for name in ("members", "narrow_below"):
        yield from _within(f"monitoring.{name}", getattr(limits, name), 0, _MAX_COUNT)
    yield from _within("monitoring.days_allowed", limits.days_allowed, 0, _MAX_DAYS)
    yield from _within("monitoring.window_days", limits.window_days, 1, _MAX_DAYS)


def _within(name: str, value: int | None, least: int, most: int) -> Iterator[Problem]:
    if value is not None and not least <= value <= most:
        yield Problem(f"{name} is {value}", f"Give a whole number from {least} to {most}.")
