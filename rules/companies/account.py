"""A company's account. Nothing is stored: each figure is a report, brought forward when asked.

Splits, rights and buybacks scale a count, the shares issued for another company add to it, and a
newer report replaces it.
"""

from collections.abc import Collection
from datetime import date
from decimal import Decimal
from functools import cached_property

from attrs import evolve

from rules.actions.catalogue import CAPITAL_TYPES, EXCHANGE_TYPES
from rules.actions.terms import Action
from rules.calendars import DAY
from rules.companies.basis import ShareBasis
from rules.companies.lineage import ShareIssue, on_its_new_line, share_issues
from rules.companies.records import Records
from rules.companies.reports import Figure, Report, reports_in
from rules.companies.undelivered import Undelivered, in_basket, likeliest
from rules.numbers import ONE, ZERO, kept


class Account(ShareBasis):
    def __init__(self, records: Records["Account"], security: str) -> None:
        super().__init__(records, security)
        self.records = records

    @cached_property
    def issues(self) -> list[ShareIssue]:
        """With those that another had promised before it moved to this line or merged into it."""
        issues = list(self._own_issues)
        for move in (i for i in self._own_issues if i.action.type in EXCHANGE_TYPES and i.is_final):
            earlier = self.records.account(move.action.security)
            issues += [
                evolve(each, action=on_its_new_line(each.action, move.action, earlier))
                for each in earlier._own_issues
                if each.day > move.day and not (each.is_founding or move.action.amount)
                if each.action.security != self.security
            ]
        return sorted(issues, key=lambda issue: issue.day)

    @cached_property
    def _own_issues(self) -> list[ShareIssue]:
        named = [a for a in self.records.actions(self.security) if a.security != self.security]
        return list(share_issues(named, self.records.delivered))

    @cached_property
    def reports(self) -> list[Report]:
        """Oldest first."""
        reports = [report for action in self.actions for report in reports_in(action)]
        for move in (issue for issue in self.issues if issue.action.type == "line_change"):
            old = self.records.account(move.action.security)
            later = (
                a
                for a in old.actions
                if a.type in CAPITAL_TYPES and (a.day or move.day) >= move.day
            )
            reports += [r for a in later for r in reports_in(on_its_new_line(a, move.action, old))]
        for bid in dict.fromkeys(issue.action for issue in self.issues if issue.action.shares):
            day = self.records.delivered(bid)
            reports.append(Report(day=day, basis=day - DAY, shares=bid.shares, action=bid))
        return sorted([*reports, *self.records.reports(self.security)], key=lambda r: r.order)

    def last_report(self, figure: Figure, day: date, before: Report | None = None) -> Report | None:
        """The latest by a day that states a figure, or the latest of those before another."""
        for report in reversed(self.reports):
            is_earlier = before is None or report.order < before.order
            if is_earlier and report.known <= day and report.states(figure):
                return report
        return None

    def first_report(self, figure: Figure) -> Report | None:
        return next((report for report in self.reports if report.states(figure)), None)

    # Shares

    def shares(self, day: date) -> Decimal | None:
        """Issued at a day's close; None if the ledger does not say."""
        return self.shares_from(self.last_report("shares", day), day)

    def shares_held(self, day: date, known: date) -> Decimal | None:
        """Those whose holders get another company's, as far as is known on a later day."""
        stated = (r for r in reversed(self.reports) if r.states("shares"))
        by_then = (
            r for r in stated if (r.day <= day and r.known <= known) or r.is_announced_by(day)
        )
        return self.shares_from(next(by_then, None), day)

    def listed_shares(self, day: date) -> Decimal | None:
        """Before its first report, a company is taken to have had the count of that report."""
        report = self.last_report("shares", day) or self.first_report("shares")
        unlisted = [each.id for each in self.actions if day < (each.listing_date or day)]
        return self.shares_from(report, day, unlisted)

    def undelivered(self, day: date) -> list[str]:
        """The actions that have gone ex, and whose new shares do not count yet."""
        begun = (each for each in self.actions if (each.ex_date or date.max) <= day)
        waiting = (each for each in begun if each.listing_date or each.connect_reopens)
        return [each.id for each in waiting if day < self.records.delivered(each)]

    def shares_from(
        self, report: Report | None, day: date, without: Collection[str] = ()
    ) -> Decimal | None:
        """A report's count at a day's close, without the new shares of the actions named."""
        if report is None:
            return self._received(day, without)
        if report.shares is None:
            return None
        count, included = self._stated(report), self._included(report, without)
        for rights in self._subscriptions(report, without):
            if (is_counted := rights.id not in without) != (rights in included):
                count = count * self.factor(rights) if is_counted else count / self.factor(rights)
        count *= self.growth(report.basis, day, without)
        for issue in self.issues:
            is_due, is_in = issue.day <= day, issue.day <= report.basis or issue in included
            if is_due != is_in and not issue.is_founding:
                count += (1 if is_due else -1) * (self.issued(issue, day, without) or ZERO)
            elif is_due:
                count += self._unforeseen(report, issue, day)
        return count if count > 0 else None

    def _unforeseen(self, report: Report, issue: ShareIssue, day: date) -> Decimal:
        """A review counts a bid's shares as the target stood on the selection day. The target's
        actions after that day change their number."""
        is_estimate = report.basket and report.basket.cut_off and report.basis < issue.day
        if issue.is_founding or not is_estimate or issue.action.shares:
            return ZERO
        estimate, issued = self.issued(issue, report.basis), self.issued(issue, day)
        if not (estimate and issued):
            return ZERO
        return kept(issued) - kept(estimate * self.growth(report.basis, day))

    def adds_to(self, report: Report | None, issue: ShareIssue) -> bool:
        """Whether the count that follows from a report depends on an issue."""
        if report is None or report.action is issue.action:
            return True
        is_in = issue.day <= report.basis or issue in self._included(report, ())
        return not (is_in or issue.is_founding) or bool(self._unforeseen(report, issue, issue.day))

    def issued(self, issue: ShareIssue, day: date, without: Collection[str] = ()) -> Decimal | None:
        """The shares of an issue at a day's close, which may be before they are delivered."""
        eve = min(issue.day, day) - DAY
        count = self._given_for(issue, eve, day)
        if issue.day <= day:
            source = self.records.account(issue.action.security)
            count = source._with_arrivals(count, issue, day)
        return count * self.growth(eve, day, without) if count else None

    def _given_for(self, issue: ShareIssue, eve: date, known: date) -> Decimal:
        """For the other company's shares at the close of `eve`, or else as a bid states."""
        action, source = issue.action, self.records.account(issue.action.security)
        if count := source.shares_held(eve, known):
            return count * issue.stake * source.restated(action, eve).ratio
        announced = min(eve, action.first_known - DAY)
        if action.shares and not issue.earlier_stake and (before := self.shares(announced)):
            stated = action.shares * self.splits_since(action, eve)
            return stated - before * self.splits(announced, eve)
        return ZERO

    def _with_arrivals(self, count: Decimal, onward: ShareIssue, known: date) -> Decimal:
        """The shares that this company issues at an open take part in its action of that day."""
        eve = onward.day - DAY
        arrivals = [i for i in self.issues if i.day == onward.day and not (i.is_founding and count)]
        if not (count or any(issue.is_founding for issue in arrivals)):
            return count
        arrived = sum(self._given_for(issue, eve, known) for issue in arrivals)
        return count + arrived * onward.stake * self.restated(onward.action, eve).ratio

    def _received(self, day: date, without: Collection[str]) -> Decimal | None:
        """With no report, a company has as many shares as the holders of others have received."""
        total = ZERO
        for issue in self.issues:
            if issue.day <= day and not (issue.earlier_stake or (issue.is_founding and total)):
                total += (self.issued(issue, day, without) or ZERO) / issue.stake
        return total or None

    def _stated(self, report: Report) -> Decimal:
        """A bid says how many shares the bidder will have. Changes on the way add to that."""
        assert report.shares is not None
        bid, eve = report.action, report.basis
        if bid is None or bid.security == self.security:
            return report.shares
        day, stated = min(bid.terms_day, eve), report.shares * self.splits_since(bid, eve)
        then, now = self.shares(day), self.shares(eve)
        if then is None or now is None:
            return stated * self.growth(day, eve) / self.splits(day, eve)
        return stated + now - then * self.splits(day, eve)

    def _subscriptions(self, report: Report, without: Collection[str]) -> list[Action]:
        """The actions whose new shares were on their way when a count was stated."""
        return [
            action
            for action in self.actions
            if (action.ex_date or date.max) <= report.basis
            and (
                report.basis <= (action.listing_date or action.connect_reopens or date.min)
                or action.id in without
            )
            and self.scales(action)
        ]

    def _included(self, report: Report, without: Collection[str]) -> set[Undelivered]:
        """Which of the shares on their way a count already includes."""
        issues = [i for i in self.issues if report.basis < i.day and not i.is_founding]
        rights, basket = self._subscriptions(report, without), report.basket
        included: set[Undelivered] = set()
        if basket:
            included, issues = {issue for issue in issues if in_basket(issue, basket)}, []
        elif report.action and report.action.security != self.security:
            included = {i for i in issues if i.day == report.day or i.action is report.action}
            issues = []
        issues = [issue for issue in issues if issue.action.first_known <= report.basis]
        if not (issues or rights):
            return included
        earlier = self.last_report("shares", report.known, before=report)
        is_decided = basket and basket.cut_off
        before = self.shares_from(earlier, report.basis) if earlier and not is_decided else None
        if before is None:
            waiting = self.undelivered(report.basis) if basket else ()
            undated = (i for i in issues if not (i.action.ex_date or i.action.delisting_date))
            return included | {*undated, *(each for each in rights if each.id not in waiting)}
        factors = {each: self.factor(each) for each in rights}
        amounts = {issue: self.issued(issue, report.basis) or ZERO for issue in issues}
        return included | likeliest(self._stated(report), before, factors, amounts)

    # Free float

    def free_float(self, day: date) -> Decimal | None:
        return self.free_float_from(self.last_report("free_float", day), day)

    def free_float_from(self, report: Report | None, day: date) -> Decimal | None:
        """With no report, a company has the free float of the largest that it came from."""
        if report is None:
            due = [issue for issue in self.issues if issue.day <= day]
            due = [issue for issue in due if issue.is_founding] or due
            largest = max(due, key=lambda issue: self.issued(issue, day) or ZERO, default=None)
            if largest is None:
                return None
            source = self.records.account(largest.action.security)
            return source.free_float_before(largest.action, largest.day - DAY)
        if report.free_float is not None:
            return report.free_float
        earlier = self.last_report("free_float", report.day, before=report)
        before = self.free_float_from(earlier, report.day - DAY)
        return min(ONE if before is None else before, report.float_at_most or ONE)

    def free_float_before(self, action: Action, day: date) -> Decimal | None:
        """On a day, leaving aside what the other party to an action has bought. Before an index
        starts, its opening basket stands in."""
        known = [
            report
            for report in self.reports
            if report.states("free_float")
            and (
                report.known <= day
                or report.is_announced_by(day)
                or (report.basket and report.basket.is_opening)
            )
            and not (report.action and _is_same_bid(report.action, action))
        ]
        return self.free_float_from(known[-1] if known else None, day)


def _is_same_bid(one: Action, another: Action) -> bool:
    return one.type == another.type == "takeover" and one.other == another.other
