"""When an index takes a company's reported figures in, and so which of them it counts."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal

from rules.actions.catalogue import CAPITAL_TYPES
from rules.actions.terms import Action
from rules.calendars import DAY
from rules.companies.account import Account
from rules.companies.reports import Figure, Report
from rules.numbers import ONE, ZERO, kept, rounded, rounded_to_step
from rules.review_records import Dates
from rules.rulebooks.settings import Rounding
from rules.treatments import timing
from rules.treatments.membership.takeovers import has_succeeded, is_followed
from rules.treatments.situation import Market
from rules.treatments.timing import Timing

TOPIC = "capital"


def intake(report: Report, account: Account, market: Market) -> Timing | None:
    """For a report in an action; None if the index never takes it in. `account` may know more of
    a company than the index's own does, as a review's does of one that is not a member."""
    action, settings = report.action, market.rulebook.capital_changes
    assert action
    if action.security != account.security or action.type in ("manual", "addition"):
        return Timing(report.known, action.type)
    if action.type == "takeover":
        return _after_a_tender(report, action, account, market)
    if action.type == "removal":
        return timing.at_review(market, action.first_known, TOPIC)
    if action.ex_date:
        return Timing(action.ex_date, TOPIC)
    if market.definition.weighting in settings.daily_in:
        return _after_notice(action, market, TOPIC, notice=0)
    if settings.timing == "notice" or (
        settings.timing == "by_size" and _is_extraordinary(report, account, market)
    ):
        return _after_notice(action, market, TOPIC, settings.notice)
    return timing.at_review(market, report.day, TOPIC)


def counted_report(
    account: Account,
    figure: Figure,
    market: Market,
    day: date,
    baskets_through: date,
    due: str = "",
) -> Report | None:
    """The report that an index goes by on a day: the latest that it has taken in, unless its
    basket has superseded that. The action that is `due` counts as taken in."""
    baskets = (r for r in account.reports if r.basket and r.basket.effective <= baskets_through)
    stating = (report for report in baskets if report.states(figure))
    basket = max(stating, key=lambda r: r.basket.effective if r.basket else day, default=None)
    for report in reversed(account.reports):
        if report.action and report.states(figure) and report.known <= day:
            when = intake(report, account, market)
            is_taken = report.action.id == due or (when and when.day and when.day <= day)
            if is_taken and not (basket and supersedes(basket, report, figure, account, market)):
                return report
    return basket


def reviewed_report(
    account: Account, figure: Figure, market: Market, dates: Dates
) -> Report | None:
    """The report that a review goes by: the latest by its cut-off, or a later one that is known
    by its selection date and that the daily rules take in by its effective date."""
    for report in reversed(account.reports):
        if not report.states(figure):
            continue
        if report.action is None:
            if report.known <= dates.selection and (report.basket or report.day <= dates.cut_off):
                return _with_what_waits(report, account, figure, market, dates)
        elif _is_reviewed(report, account, market, dates):
            return report
    return None


def supersedes(
    basket: Report, report: Report, figure: Figure, account: Account, market: Market
) -> bool:
    """A decided basket has the news up to its cut-off, and a typed one up to its `selected` day.
    Without either, it has the news that was due by then, and any figure that it changes."""
    origin, when = basket.basket, intake(report, account, market)
    assert origin
    if origin.selected or origin.cut_off or when is None:
        return report.day <= basket.day
    if when.day and when.day <= origin.basis:
        return True
    if origin.is_opening or not when.awaits_review or report.day > origin.basis:
        return False
    if when.day is None or when.day <= origin.effective:
        return True
    before = counted_report(account, figure, market, origin.basis, origin.basis)
    value = figure_from(account, figure)
    return value(before, origin.basis) != value(basket, origin.basis)


def figure_from(
    account: Account, figure: Figure
) -> Callable[[Report | None, date], Decimal | None]:
    """How an index reads one figure: its count leaves out the shares that are not delivered."""

    def shares(report: Report | None, day: date) -> Decimal | None:
        count = account.shares_from(report, day, account.undelivered(day))
        return count and kept(count)

    return shares if figure == "shares" else account.free_float_from


def assessed(free_float: Decimal, rounding: Rounding) -> Decimal:
    """A new free float as the rulebook rounds it, but never down to nothing."""
    figure = rounded(rounded_to_step(free_float, rounding.free_float_step), rounding.free_float)
    return figure or rounding.free_float_step or free_float


def is_large(
    market: Market, growth: Decimal, old_float: Decimal = ONE, new_float: Decimal = ONE
) -> bool:
    """STOXX 8.2."""
    limits = market.rulebook.capital_changes
    return (
        kept(abs(growth - 1)) > limits.shares_above
        or abs(new_float - old_float) > limits.free_float_above
        or kept(abs(growth * new_float / old_float - 1)) > limits.shares_above
    )


def _is_reviewed(report: Report, account: Account, market: Market, dates: Dates) -> bool:
    assert report.action
    if report.action.first_known > dates.selection:
        return False
    when = intake(report, account, market)
    is_due = when and when.day and when.day <= dates.effective
    return bool(is_due or (when and report.day <= dates.cut_off))


def _with_what_waits(
    basket: Report, account: Account, figure: Figure, market: Market, dates: Dates
) -> Report:
    """An index's own figure is older than any news that its basket left waiting."""
    for report in reversed(account.reports) if basket.basket else ():
        is_news = report.action and report.states(figure) and report.order < basket.order
        if is_news and _is_reviewed(report, account, market, dates):
            return basket if supersedes(basket, report, figure, account, market) else report
    return basket


def _after_notice(action: Action, market: Market, topic: str, notice: int) -> Timing:
    if action.ex_date:
        return Timing(action.ex_date, topic)
    return between_reviews(
        timing.after_notice(market, timing.announced(action), notice), market, topic
    )


def between_reviews(day: date, market: Market, topic: str) -> Timing:
    """A change that would fall in a review's week joins that review (STOXX 8.2.1)."""
    by_size = market.rulebook.capital_changes.timing == "by_size"
    review = timing.next_review(market, day) if by_size else None
    if review and timing.week_of(review, market) <= day <= review.implementation:
        return Timing(review.effective, "capital.review_week", awaits_review=True)
    return Timing(day, topic)


def _after_a_tender(report: Report, bid: Action, account: Account, market: Market) -> Timing | None:
    settings, rounding = market.rulebook.takeovers, market.rulebook.rounding
    if (bid.stake or ONE) == ONE and bid.delisting_date:
        return Timing(bid.delisting_date, TOPIC)
    if has_succeeded(bid, market) and is_followed(bid, market):
        return timing.at_review(market, bid.delisting_date or bid.first_known, TOPIC)
    least = settings.free_float_change_from
    if least is not None and has_succeeded(bid, market):
        if bid.extended and settings.wait_for_extension:
            return None
        eve = report.day - DAY
        own = _best_known(account, "free_float", market, report)
        counted = counted_report(own, "free_float", market, eve, report.day)
        old = own.free_float_from(counted or _before(own, "free_float", report), eve) or ONE
        new = own.free_float_from(report, report.day) or ZERO
        if abs(assessed(old, rounding) - assessed(new, rounding)) >= least:
            return _after_notice(bid, market, "takeover.free_float", settings.notice)
    return timing.at_review(market, bid.first_known, TOPIC)


def _is_extraordinary(report: Report, account: Account, market: Market) -> bool:
    """All that the company announced on that day, against its last reported figures. With none,
    nothing shows that it is."""
    growth, floats = ONE, (ONE, ONE)
    if counted := _announced_with(report, "shares", account):
        own = _best_known(account, "shares", market, counted)
        old, new = (
            own.shares_from(r, report.day) for r in (_before(own, "shares", counted), counted)
        )
        growth = new / old if old and new else ONE
    floated = _announced_with(report, "free_float", account)
    if floated and floated.free_float is not None and market.definition.weighting == "free_float":
        own = _best_known(account, "free_float", market, floated)
        before = own.free_float_from(_before(own, "free_float", floated), report.day)
        new_float = assessed(floated.free_float, market.rulebook.rounding)
        floats = (before or new_float, new_float)
    return is_large(market, growth, *floats)


def _announced_with(report: Report, figure: Figure, account: Account) -> Report | None:
    others = (r for r in account.reports if r.action and r.action.type in CAPITAL_TYPES)
    same_day = (r for r in others if r.action and r.action.announced == r.day == report.day)
    return next((each for each in (report, *same_day) if each.states(figure)), None)


def _best_known(account: Account, figure: Figure, market: Market, report: Report) -> Account:
    """The index's own account, so that a review judges a member as the daily rules have."""
    own = market.account(account.security)
    return own if _before(own, figure, report) else account


def _before(account: Account, figure: Figure, report: Report) -> Report | None:
    """The figure before a report. Before an index starts, its opening basket stands in."""
    opening = (r for r in account.reports if r.basket and r.basket.is_opening and r.states(figure))
    return account.last_report(figure, report.day, before=report) or next(opening, None)
