"""Whether an action's terms are complete and possible."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from rules.actions.catalogue import ACTION_TYPES
from rules.actions.terms import Action
from rules.bounds import ABOVE_ZERO, FACTOR, PART, PROPER_PART, ZERO_OR_MORE, Bound, date_problems
from rules.currencies import currency_problems
from rules.numbers import ZERO
from rules.problems import Problem, suggestion

_BOUNDS = {
    "fraction": PROPER_PART,
    "free_float": FACTOR,
    "stake": FACTOR,
    "tax_rate": PART,
    "tax_kind_part": PART,
    "franking": PART,
    "conduit_income": PART,
    "dividend_disadvantage": ZERO_OR_MORE,
    "imputation_credit": ZERO_OR_MORE,
}
_MAY_LEAVE_FOR_NOTHING = ("takeover", "delisting", "bankruptcy", "removal", "suspension")
_MAY_JOIN_FOR_NOTHING = ("spin_off", "addition")
_MAY_PAY_NOTHING = ("cash_dividend", "dividend_change")
_TERMS = {name: frozenset(action_type.terms) for name, action_type in ACTION_TYPES.items()}
_NEEDS = {name: action_type.needs for name, action_type in ACTION_TYPES.items()}


def missing_terms(action: Action) -> list[list[str]]:
    """What a complete action would still need; of each inner list, one term is enough."""
    needs = list(_NEEDS[action.type])
    if action.new is not None or action.old is not None:
        needs += [["new"], ["old"]]
    if action.type == "takeover" and action.new is not None:
        needs.append(["other"])
    if action.cause == "sector":  # It is still eligible for every index that has no sector.
        needs.append(["indices"])
    if action.indices:
        needs.append(["reason"])
    if action.underwritten is False and action.tradable is not False:
        needs.append(["line"])
    if action.tax_kind_part is not None:
        needs.append(["tax_kind"])
    missing = [choice for choice in needs if all(getattr(action, t) in (None, ()) for t in choice)]
    return [choice for n, choice in enumerate(missing) if choice not in missing[:n]]


def action_problems(action: Action) -> Iterator[Problem]:
    if action.type not in ACTION_TYPES:
        yield Problem(
            f"there is no action type {action.type!r}",
            f"{suggestion(action.type, ACTION_TYPES)}The types are: {', '.join(ACTION_TYPES)}.",
        )
        return
    if not action.provisional:
        for choice in missing_terms(action):
            yield Problem(
                f"this {action.type} lacks {' or '.join(choice)}",
                "Give the term, or mark the action provisional to keep it unapplied.",
            )
    given = action.given()
    for term, value in given.items():
        yield from _term_problems(action, term, value)
    if all(value.is_finite() for value in given.values() if type(value) is Decimal):
        for cause in _contradictions(action):
            yield Problem(cause, "Check the terms against the announcement.")


def _term_problems(action: Action, term: str, value: object) -> Iterator[Problem]:
    if term not in _TERMS[action.type]:
        # Tables often fill a currency or a "no" down a whole column; neither can mislead.
        if term != "currency" and value is not False:
            yield Problem(
                f"{'an' if action.type[0] in 'aeiou' else 'a'} {action.type} takes no {term}",
                f"Leave it empty, or change the type. See `exdate announce {action.type} --help`.",
            )
    elif isinstance(value, Decimal):
        yield from _bound(action, term).problems(term, value)
    elif isinstance(value, date):
        yield from date_problems(term, value)
    elif term == "currency":
        yield from currency_problems(str(value))


def _bound(action: Action, term: str) -> Bound:
    if term == "price" and action.type in (*_MAY_LEAVE_FOR_NOTHING, *_MAY_JOIN_FOR_NOTHING):
        return ZERO_OR_MORE
    if term == "amount" and (action.estimated or action.type in _MAY_PAY_NOTHING):
        return ZERO_OR_MORE
    if term == "free_float" and action.type in _MAY_LEAVE_FOR_NOTHING:
        return PART
    return _BOUNDS.get(term, ABOVE_ZERO)


def _contradictions(action: Action) -> Iterator[str]:
    if action.other == action.security:
        yield "other is the security itself"
    if action.line == action.security:
        yield "line is the security itself"
    if action.type == "rights" and action.amount is not None and action.new is not None:
        yield "rights give both their value, as amount, and a ratio"
    if action.id in (action.after, action.corrects):
        yield "the action refers to itself"
    if action.price and action.price_high and action.price_high < action.price:
        yield "price_high is below price"
    if (action.franking or ZERO) + (action.conduit_income or ZERO) > 1:
        yield "franking and conduit_income add up to more than 1"
    if action.type == "split" and action.new is not None and action.new == action.old:
        yield "new equals old, so nothing splits"
    if _is_before(action.ex_date or action.announced, action.original_ex_date):
        yield "the change comes before the dividend's ex-date"
    if _is_before(action.end_date, action.ex_date):
        yield "end_date is before the ex-date"
    if _is_before(action.connect_reopens, action.ex_date):
        yield "connect_reopens is before the ex-date"


def _is_before(day: date | None, limit: date | None) -> bool:
    return day is not None and limit is not None and day < limit
