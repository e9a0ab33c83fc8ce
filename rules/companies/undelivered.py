"""Whether a count includes new shares that were still on their way when it was stated.

A company may report its count before a bid has settled, or before the shares of a rights issue are
listed, and the report does not say which it means.
"""

from collections.abc import Mapping
from decimal import Decimal
from itertools import compress, product
from math import prod

from rules.actions.terms import Action
from rules.companies.lineage import ShareIssue
from rules.companies.reports import BasketOrigin

Undelivered = Action | ShareIssue


def likeliest(
    stated: Decimal,
    before: Decimal,
    rights: Mapping[Action, Decimal],
    issues: Mapping[ShareIssue, Decimal],
) -> set[Undelivered]:
    """The reading that brings a count nearest to the one `before`, which has the shares of the
    `rights` (each with its factor) and not those of the `issues` (each with its number)."""

    def distance(included: set[Undelivered]) -> Decimal:
        count = before / prod(factor for each, factor in rights.items() if each not in included)
        return abs(count + sum(n for each, n in issues.items() if each in included) - stated)

    pending: list[Undelivered] = [*rights, *issues]
    readings = product((True, False), repeat=len(pending))
    return min((set(compress(pending, reading)) for reading in readings), key=distance)


def in_basket(issue: ShareIssue, basket: BasketOrigin) -> bool:
    """A basket has the shares that it knew would be issued by its first day, unless it still
    holds the company that they are for."""
    is_known = issue.action.first_known <= (basket.selected or basket.effective)
    has_target = issue.action.security in basket.members and (issue.is_final or not basket.cut_off)
    return is_known and issue.day <= basket.effective and not has_target
