"""An account as a list of steps, for a person to read."""

from collections.abc import Iterator
from datetime import date

from attrs import frozen

from rules.actions.catalogue import ACTION_TYPES, Stage
from rules.actions.terms import Action
from rules.actions.wording import in_words
from rules.companies.account import Account
from rules.companies.basis import new_shares
from rules.companies.lineage import is_spin_off
from rules.companies.reports import Report
from rules.companies.state import is_ending
from rules.numbers import brief, rounded


@frozen
class AccountStep:
    day: date
    source: Action | Report
    words: str
    lineage: str | None = None


def steps_of(account: Account, index: str | None = None) -> list[AccountStep]:
    """All that bears on a company's capital, state or lineage, by day. `index` is the one whose
    baskets the account reads."""
    reported = (_reported(report, index) for report in account.reports if report.action is None)
    own = (step for action in account.actions for step in _own(account, action))
    return sorted([*_issued(account), *own, *reported], key=lambda step: step.day)


def _reported(report: Report, index: str | None) -> AccountStep:
    if report.basket:
        return AccountStep(
            report.known, report, f"the basket of {index} from {report.basket.effective}"
        )
    return AccountStep(
        report.day, report, "capital data" if report.shares else "shareholder register"
    )


def _own(account: Account, action: Action) -> Iterator[AccountStep]:
    stage, day = ACTION_TYPES[action.type].stage, action.day or date.max
    if stage not in (Stage.MEMBERSHIP, Stage.CAPITAL) and not (
        new_shares(action) or action.other or action.shares
    ):
        return
    yield AccountStep(day, action, in_words(action), _lineage(action))
    if action.type == "rights" and action.listing_date and account.scales(action):
        yield AccountStep(action.listing_date, action, "the new shares are listed")
    if action.delisting_date and action.type != "removal":
        yield AccountStep(action.delisting_date, action, "it is delisted")
    elif is_ending(action) and (ended := account.records.delivered(action)) > day:
        yield AccountStep(ended, action, "it takes effect")
    if action.type == "suspension" and action.end_date:
        yield AccountStep(action.end_date, action, "the suspension ends")


def _lineage(action: Action) -> str | None:
    if action.other is None or action.type == "rights" or action.unconditional is False:
        return None
    if is_spin_off(action):
        return f"spins off {action.other}"
    is_bought = action.type == "takeover" and not action.new
    return f"is bought by {action.other}" if is_bought else f"becomes {action.other}"


def _issued(account: Account) -> Iterator[AccountStep]:
    for issue in account.issues:
        source, count = issue.action.security, account.issued(issue, issue.day)
        shares = f"{brief(rounded(count, 0))} shares" if count else "Shares"
        lineage = f"comes from {source}" if issue.is_founding else f"absorbs {source}"
        yield AccountStep(
            issue.day, issue.action, f"{shares} go to the holders of {source}", lineage
        )
