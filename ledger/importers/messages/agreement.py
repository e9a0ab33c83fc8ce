"""Whether two accounts are of one event, and where they differ."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from rules.actions.catalogue import DIVIDEND_TYPES
from rules.actions.terms import Action
from rules.actions.wording import term_text
from rules.currencies import major

_NEAR_DAYS = 10
_NEAR_DAYS_FOR_AN_EXIT = 180
_EXITS = ("takeover", "delisting")
_SHARE_ISSUES = ("split", "stock_dividend")
_PLAIN_TERMS = ("security", "other", "fraction")


def is_same_event(one: Action, other: Action, quote_currency: str) -> bool:
    """The same type at about the same time; or a related type with the same figures."""
    day, other_day = _day(one), _day(other)
    if one.security != other.security or day is None or other_day is None:
        return False
    if abs((day - other_day).days) > (_NEAR_DAYS_FOR_AN_EXIT if one.type in _EXITS else _NEAR_DAYS):
        return False
    if one.type == other.type:
        return one.type != "spin_off" or len({one.other, other.other} - {None}) < 2
    is_related = any({one.type, other.type} <= set(t) for t in (DIVIDEND_TYPES, _SHARE_ISSUES))
    figures, other_figures = _figures(one, quote_currency), _figures(other, quote_currency)
    return is_related and all(figures[n][0] == other_figures[n][0] for n in ("amount", "ratio"))


def differences(said: Action, held: Action, quote_currency: str) -> list[str]:
    """Each term on which a message and the ledger differ, in words."""
    here, there = _figures(said, quote_currency), _figures(held, quote_currency)
    if said.type == "spin_off" or said.type in _EXITS:
        del here["price"]  # An estimate or a removal price, which a message need not share.
    if said.type == "takeover" and said.new is None:
        del here["other"]  # A cash bidder is not named by an ISIN.
    return [
        f"{name} is {words} here and {there[name][1]} in the ledger"
        for name, (value, words) in here.items()
        if value != there[name][0]
    ]


def contradictions(paid: Action, announced: Action) -> list[str]:
    """Where a payment advice departs from the announced terms. It may leave any of them out, and
    may pay in another currency."""
    currency = announced.currency or ""
    here, there = _figures(paid, currency), _figures(announced, currency)
    names = ["date", "ratio", *(["amount", "price"] if paid.currency == announced.currency else [])]
    if announced.type == "spin_off":
        names = ["date", "ratio"]  # Its price is only an estimate.
    return [
        f"{here[name][1]} as the {name}, and the notification has {there[name][1]}"
        for name in names
        if here[name][0] not in (None, there[name][0])
    ]


def _day(action: Action) -> date | None:
    return action.ex_date or (action.announced if action.type in _EXITS else None)


def _figures(action: Action, quote_currency: str) -> dict[str, tuple[object, str]]:
    """Each term that moves a level: in a form to compare, and in words."""

    def simple(value: object) -> tuple[object, str]:
        return value, "not given" if value is None else term_text(value)

    def money(amount: Decimal | None) -> tuple[object, str]:
        if amount is None:
            return simple(None)
        currency = action.currency or quote_currency
        unit, worth = major(currency)
        return (unit, Fraction(amount) * Fraction(worth)), f"{currency} {term_text(amount)}"

    ratio = simple(None)
    if action.new and action.old:
        kept_too = action.type == "stock_dividend"
        factor = Fraction(action.new) / Fraction(action.old) + kept_too
        ratio = factor, f"{term_text(action.new)} for {term_text(action.old)}"
    return {
        "type": simple(action.type),
        "date": simple(_day(action)),
        "amount": money(action.amount),
        "price": money(action.price),
        "ratio": ratio,
        "stake": simple(action.stake or Decimal(1)),
        **{term: simple(getattr(action, term)) for term in _PLAIN_TERMS},
    }
