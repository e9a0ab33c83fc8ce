"""Changes in the number of shares and the free float, and adjustments by hand.

No figure waits in a step. When one is due, the index asks the company's account what it now is.
"""

from datetime import date
from decimal import Decimal

from msgspec import structs

from rules.actions.catalogue import Stage
from rules.actions.terms import Action
from rules.companies.account import Account
from rules.companies.lineage import ShareIssue
from rules.companies.reports import FIGURES, Figure, Report, reports_in
from rules.numbers import ONE, ZERO, kept
from rules.treatments import timing
from rules.treatments.adjustment import Adjustment, Change, Holding, Step
from rules.treatments.shares.intake import (
    TOPIC,
    assessed,
    between_reviews,
    counted_report,
    intake,
    is_large,
    supersedes,
)
from rules.treatments.shares.resizing import added_income, attached_lines, unlisted_for_good
from rules.treatments.situation import (
    Market,
    Situation,
    converted,
    nothing,
    remark,
    term,
    treatment,
)
from rules.treatments.timing import Timing

_Reports = dict[Figure, Report | None]


def plan_capital_change(action: Action, situation: Situation) -> list[Step]:
    market = situation.market
    if not market.definition.follows_capital:
        note = "no adjustment: the index's shares do not follow the company's"
        return [remark.on(market.day, action, topic=TOPIC, note=note)]
    if action.ex_date:
        return [capital_change.on(market.day, action, topic=TOPIC)]
    return plan_own_report(action, market)


def plan_own_report(action: Action, market: Market) -> list[Step]:
    """The steps by which an index takes in what an action says of its own security's capital."""
    steps = []
    for report in reports_in(action):
        is_counted = report.shares or market.definition.weighting == "free_float"
        is_stated = market.definition.follows_capital and any(map(report.states, FIGURES))
        when = is_stated and is_counted and intake(report, market.account(action.security), market)
        if when and when.day:
            step = capital_change.on(
                when.day, action, topic=when.topic, awaits_review=when.awaits_review
            )
            steps += timing.foretold([step], market, when.topic, "the change applies")
        elif when:
            waiting = until_superseded.on(market.day, action, topic=when.topic)
            steps += timing.left_to_the_basket(waiting, "the change")
    return steps


def plan_share_issues(action: Action, situation: Situation) -> list[Step]:
    """The steps by which an index counts the shares that the other party to an action issues."""
    market, other, steps = situation.market, action.other, []
    if not (other and market.definition.follows_capital):
        return []
    for issue in _issues_of(action, market.account(other)):
        if _counts_at_once(issue, situation):
            when = (
                Timing(issue.day, TOPIC)
                if action.ex_date
                else between_reviews(issue.day, market, TOPIC)
            )
            step = count_new_shares.on(when.day or issue.day, action, other, topic=when.topic)
            steps.append(structs.replace(step, note=f"{other} counts the shares that it issues"))
        else:
            is_news = not (issue.is_founding or _is_exchanged(action, situation))
            note = f"the shares that {other} issues wait for a review" if is_news else ""
            step = count_at_the_review.on(issue.day, action, other, topic=TOPIC, note=note)
            steps.append(structs.replace(step, awaits_review=True))
    return steps


@treatment(Stage.CAPITAL)
def capital_change(step: Step, situation: Situation) -> Adjustment:
    market = situation.market
    reports = _counted(step, situation, *_stated_by(step.action))
    own: _Reports = {f: r for f, r in reports.items() if r and _is_from(r, step.action)}
    if not own:
        by_basket = any(report and report.basket for report in reports.values())
        words = "superseded by the review's basket" if by_basket else "superseded by later news"
        return Adjustment(market.rulebook, step.topic, words)
    unchanged = "no adjustment: nothing that the index counts has changed"
    return _recounted(step, situation, own) or Adjustment(market.rulebook, step.topic, unchanged)


@treatment(Stage.CAPITAL)
def until_superseded(step: Step, situation: Situation) -> Adjustment | None:
    market = situation.market
    if market.basket:
        account, [figure, *_] = market.account(step.security), _stated_by(step.action)
        baskets = (each for each in account.reports if each.basket == market.basket)
        [report] = reports_in(step.action)
        if any(supersedes(basket, report, figure, account, market) for basket in baskets):
            return Adjustment(market.rulebook, step.topic, "superseded by the new basket")
    return None


@treatment(Stage.CAPITAL)
def count_new_shares(step: Step, situation: Situation) -> Adjustment:
    """Those of a rights issue once they are listed, or those issued for another company's."""
    market, account = situation.market, situation.market.account(step.security)
    reports = _counted(step, situation, "shares")
    report, issues = reports["shares"], _issues_of(step.action, account)
    if any(issue.is_founding for issue in issues) and not (report and report.basket):
        reports = _counted(step, situation, *FIGURES)
    elif issues and not any(account.adds_to(report, issue) for issue in issues):
        return nothing(market)
    return _recounted(step, situation, reports) or nothing(market)


@treatment(Stage.CAPITAL)
def count_at_the_review(step: Step, situation: Situation) -> Adjustment | None:
    market = situation.market
    basket = market.basket
    if market.rulebook.capital_changes.timing != "basket":
        review = timing.at_review(market, step.day, TOPIC).day or date.max
        is_due = (basket and basket.takes_changes_in) or review <= market.day
        return count_new_shares.treat(step, situation) if is_due else None
    if not (basket and basket.takes_changes_in):
        return None
    # A basket that had the other company has carried the action in as the rulebook treats it.
    has_carried = step.action.security in basket.members and basket.basis < step.day
    return nothing(market) if has_carried else count_new_shares.treat(step, situation)


@treatment(Stage.CAPITAL)
def count_survivor(step: Step, situation: Situation) -> Adjustment:
    """A company that joins in place of its target has no figures but its latest to wait with."""
    market = situation.market
    account = market.account(step.security)
    latest = ((figure, account.last_report(figure, market.day)) for figure in FIGURES)
    reports: _Reports = {figure: report for figure, report in latest if report and report.action}
    if len({issue.day for issue in account.issues if issue.day <= market.day}) > 1:
        reports.setdefault("free_float", None)  # That of the largest of the companies it absorbs.
    return _recounted(step, situation, reports) or nothing(market)


@treatment(Stage.CAPITAL)
def count_successor(step: Step, situation: Situation) -> Adjustment:
    """A change that was waiting when its company moved is in the new line's account."""
    reports = _counted(step, situation, *_stated_by(step.action))
    inherited: _Reports = {
        f: r for f, r in reports.items() if r is None or _is_from(r, step.action)
    }
    return _recounted(step, situation, inherited) or nothing(situation.market)


@treatment(Stage.CAPITAL)
def count_joiner(step: Step, situation: Situation) -> Adjustment:
    """A stock that is added has the figures that it would have as a member."""
    reports = _counted(step, situation, *FIGURES)
    stated: _Reports = {f: r for f, r in reports.items() if r and r.action}
    return _recounted(step, situation, stated) or nothing(situation.market)


@treatment(Stage.DISCRETION)
def manual(step: Step, situation: Situation) -> Adjustment:
    action, market = step.action, situation.market
    price = action.price and converted(action.price, action, step.security, market)
    # Its figures are for its own day, which may have been a closed one.
    account, day = market.account(step.security), action.ex_date or market.day
    price = price and price / account.splits(day, market.day)
    old, new, lines = situation.holding(step.security), None, []
    if old and action.shares and market.definition.weighting != "price":
        new = old.with_shares(action.shares * account.growth(day, market.day))
        lines = attached_lines(situation, step.security, new.units / old.units)
    words = f"by discretion: {action.reason}"
    changes = [Change(step.security, price, new), *lines]
    return Adjustment(market.rulebook, "manual", words, changes=changes)


def _counts_at_once(issue: ShareIssue, situation: Situation) -> bool:
    """Or else at a review. Under STOXX 8.2, only a large change that the bid states does."""
    market, action = situation.market, issue.action
    settings = market.rulebook.capital_changes
    if settings.timing == "notice" or market.definition.weighting in settings.daily_in:
        return not (issue.is_founding or _is_exchanged(action, situation))
    if settings.timing != "by_size" or action.shares is None or issue.earlier_stake:
        return False
    day = min(action.terms_day, market.day)
    account = market.account(term(action.other, "other"))
    opening = next((r for r in account.reports if r.basket and r.basket.is_opening), None)
    before = account.shares(day) or (account.shares_from(opening, day) if opening else None)
    return before is not None and is_large(market, action.shares / before)


def _is_exchanged(action: Action, situation: Situation) -> bool:
    """Whether the index gets the new shares in exchange for a member's."""
    market, settings = situation.market, situation.market.rulebook.takeovers
    is_taken_up = action.type != "takeover" or settings.member_acquirer != "unchanged"
    is_removed = market.definition.weighting in settings.remove_in
    return is_taken_up and is_removed and situation.holding(action.security) is not None


def _issues_of(action: Action, account: Account) -> list[ShareIssue]:
    return [issue for issue in account.issues if issue.action.id == action.id]


def _stated_by(action: Action) -> list[Figure]:
    return [figure for figure in FIGURES if any(r.states(figure) for r in reports_in(action))]


def _is_from(report: Report, action: Action) -> bool:
    return report.action is not None and report.action.id == action.id


def _counted(step: Step, situation: Situation, *figures: Figure) -> _Reports:
    market, through = situation.market, situation.baskets_through
    account = market.account(step.security)
    return {
        figure: counted_report(account, figure, market, market.day, through, step.action.id)
        for figure in figures
    }


def _recounted(step: Step, situation: Situation, reports: _Reports) -> Adjustment | None:
    """The holding with the figures that follow from some reports; None if it has them already."""
    market, old = situation.market, term(situation.holding(step.security), "security")
    account, day = market.account(step.security), market.day
    without = [*account.undelivered(day), *unlisted_for_good(step.security, situation)]
    shares, free_float = old.shares, old.free_float
    if "shares" in reports:
        shares = account.shares_from(reports["shares"], day, without) or shares
    if "free_float" in reports and market.definition.weighting == "free_float":
        reported = account.free_float_from(reports["free_float"], day)
        if reported and reported != free_float:
            free_float = assessed(reported, market.rulebook.rounding)
    if (kept(shares), free_float) == (kept(old.shares), old.free_float):
        return None
    new = Holding(shares, free_float, old.cap_factor)
    growth = new.units / old.units
    formula, inputs = _working(account, reports.get("shares"), market, without, shares)
    return Adjustment(
        market.rulebook,
        step.topic,
        "new shares or free float",
        formula,
        inputs,
        changes=[
            Change(step.security, holding=new),
            *attached_lines(situation, step.security, growth),
        ],
        income=added_income(situation, step.security, growth),
    )


def _working(
    account: Account, report: Report | None, market: Market, without: list[str], shares: Decimal
) -> tuple[str, dict[str, Decimal]]:
    if report is None or report.shares in (None, shares):
        return "", {"shares": shares}
    stated, growth = report.shares or ZERO, account.growth(report.basis, market.day, without)
    other = kept(shares) - kept(stated * growth)
    terms = "{announced}" + (" × {actions_since}" if growth != ONE else "")
    figures = {"announced": stated, "actions_since": growth, "new_shares": other, "shares": shares}
    return f"shares = {terms}" + (" + {new_shares}" if other else ""), figures
