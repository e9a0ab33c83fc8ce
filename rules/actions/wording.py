"""An action read back in words, so that a person can check what was typed."""

from datetime import date
from decimal import Decimal

from rules.actions.checks import missing_terms
from rules.actions.terms import Action
from rules.numbers import plain

_RATIO = "{new} for each {old} held"
# Each clause is said if all the terms it names were given.
_CLAUSES = {
    "takeover": (
        "is taken over",
        " by {other}",
        ", for {amount} a share in cash",
        ", for {new} of the bidder's shares for each {old} held",
    ),
    "conversion": ("converts into {other}", f", {_RATIO}"),
    "line_change": ("is replaced by the line {other}",),
    "delisting": ("is delisted", ", leaving at {price}"),
    "bankruptcy": ("is bankrupt", ", leaving at {price}"),
    "removal": ("no longer qualifies", " ({cause})", ", leaving at {price}"),
    "suspension": ("is suspended", " until {end_date}"),
    "freeze": ("is frozen", " until {end_date}"),
    "addition": ("joins {indices}", " with {shares} shares"),
    "cash_dividend": ("pays an ordinary dividend", " of {amount} a share"),
    "special_dividend": ("pays a special dividend", " of {amount} a share"),
    "capital_return": ("returns capital", " of {amount} a share", ", and {old} become {new}"),
    "dividend_change": ("changes dividend {corrects}", " to {amount} a share"),
    "spin_off": ("spins off", " {other}", f", {_RATIO}", ", estimated at {price} each"),
    "rights": ("offers rights", f", {_RATIO}", ", at {price}", ", worth {amount} a share"),
    "buyback": ("buys back", " {fraction} of its shares", " at {price}"),
    "stock_dividend": ("pays a dividend in shares", " of {other}", ", {new} more for each {old}"),
    "split": ("splits", ": each {old} {share_becomes} {new}"),
    "shares_change": ("changes its capital", " to {shares} shares"),
    "free_float_change": ("changes its free float", " to {free_float}"),
    "manual": ("is adjusted by hand", ", to a price of {price}", ", to {shares} shares"),
}
_MONEY = ("amount", "price", "price_high")
_SAID_ELSEWHERE = ("ex_date", "announced", "currency", "reason", "provisional")


def in_words(action: Action, quote_currency: str = "") -> str:
    """For example: `ACME splits: each 1 share becomes 4, ex-date 2024-03-06`."""
    currency = action.currency or quote_currency
    terms = {
        name: f"{currency} {term_text(value)}".strip() if name in _MONEY else term_text(value)
        for name, value in action.given().items()
    }
    grammar = {"share_becomes": "share becomes" if action.old == 1 else "shares become"}
    sentence, said = f"{action.security} ", set(_SAID_ELSEWHERE)
    for clause in _CLAUSES[action.type]:
        try:
            sentence += clause.format_map(terms | grammar)
        except KeyError:
            continue
        said |= {name for name in terms if f"{{{name}}}" in clause}
    if action.ex_date:
        sentence += f", ex-date {action.ex_date}"
    elif action.announced:
        sentence += f", announced {action.announced}"
    if rest := [f"{name}: {text}" for name, text in terms.items() if name not in said]:
        sentence += f" ({'; '.join(rest)})"
    if action.provisional:
        lacks = ", ".join(" or ".join(choice) for choice in missing_terms(action))
        sentence += f" [provisional, lacks {lacks}]" if lacks else " [provisional]"
    return sentence


def term_text(value: object) -> str:
    match value:
        case bool():
            return "yes" if value else "no"
        case Decimal():
            return plain(value)
        case date():
            return value.isoformat()
        case tuple():
            return ", ".join(value)
    return str(value)
