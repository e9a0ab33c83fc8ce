"""A candidate's shares and free float, as its account has them on the review's effective day."""

from collections.abc import Iterator
from decimal import Decimal

from attrs import evolve
from msgspec import structs

from rules.companies.account import Account
from rules.companies.lineage import ShareIssue
from rules.numbers import ONE, ZERO, exact, kept
from rules.review_records import Capital, Dates
from rules.reviews.eligibility.candidate import Candidate
from rules.reviews.eligibility.free_float import as_factor, investable
from rules.treatments.shares.dilution import temporary_lines_for
from rules.treatments.shares.intake import reviewed_report
from rules.treatments.situation import Market


@exact
def with_figures(
    candidate: Candidate, row: Capital | None, account: Account, market: Market, dates: Dates
) -> Candidate:
    """The count is for the shares of the selection day, because the actions after that day carry
    into the basket. `row` is the latest of the capital table."""
    day, report = dates.selection, reviewed_report(account, "shares", market, dates)
    if report and report.basket and not (candidate.is_member or row):
        return candidate  # What the index once held of it is no data.
    without = account.undelivered(day)
    if (count := account.shares_from(report, day, without)) is None:
        return candidate
    issued = {i: account.issued(i, day, without) or ZERO for i in _coming(account, dates)}
    free_float, is_as_held = _free_float(account, market, dates, candidate.is_member)
    capital = structs.replace(
        row or Capital(security=candidate.id, day=day, shares=count),
        day=day,
        shares=kept(count + sum(issued.values())),
        free_float=free_float,
    )
    if row and row.partly_paid:
        unpaid = kept(row.partly_paid * account.growth(row.day, day))
        capital = structs.replace(capital, partly_paid=unpaid)
    factor = investable(capital)
    return evolve(
        candidate,
        capital=capital,
        reported=row.day if row else None,
        free_float=factor if is_as_held else as_factor(factor, market.rulebook.rounding),
        entitlement=_entitlement(account, market, dates, without, candidate.is_member),
        issued_for={i.action.security: n for i, n in issued.items() if i.is_final},
    )


def _entitlement(
    account: Account, market: Market, dates: Dates, undelivered: list[str], is_member: bool
) -> Decimal:
    """The new shares of a rights issue weigh if the basket will have them on its first day, as
    shares or as the temporary lines that it takes over."""
    factor = ONE
    for rights in (each for each in account.actions if each.id in undelivered):
        has_lines = is_member and temporary_lines_for(rights, market) == "rights_and_cash_lines"
        if has_lines or account.records.delivered(rights) <= dates.effective:
            factor *= account.factor(rights) if rights.type == "rights" else ONE
    return factor


def _coming(account: Account, dates: Dates) -> Iterator[ShareIssue]:
    for issue in account.issues:
        is_known = issue.action.first_known <= dates.selection and not issue.is_founding
        if is_known and dates.selection < issue.day <= dates.effective:
            yield issue


def _free_float(
    account: Account, market: Market, dates: Dates, is_member: bool
) -> tuple[Decimal | None, bool]:
    """With whether it is the index's own figure, which stands where the data gives none."""
    report = reviewed_report(account, "free_float", market, dates)
    if report and report.basket and not is_member:
        return None, False
    figure = account.free_float_from(report, dates.selection)
    return figure and min(figure, ONE), bool(report and report.basket)
