"""Patterns to propose for actions that are described in words, such as "Bonus 2:1".

Nothing here reads a file by itself: a person sees each pattern, and chooses to give it.
"""

import re
from collections.abc import Iterable

from ledger.importers.cells.numbers import SIGNS

_FIGURE = re.compile(r"(?<!\d)\d+(?:[.,]\d+)*")
_CENTS = re.compile(r"(?<![a-z])(cents?|cps|paise|öre|øre)\b|\d ?[c¢](?![a-z])", re.IGNORECASE)
_TYPES = {
    "split": r"split|sub-?division|consolidation",
    "stock_dividend": r"bonus|stock dividend|scrip",
    "rights": r"\brights?\b",
    "buyback": r"buy.?back",
    "spin_off": r"demerger|spin.?off",
    "takeover": r"\bmerger|amalgamation|takeover",
    "capital_return": r"return of capital|capital (re|dis)",
    "special_dividend": r"special",
    "cash_dividend": r"(?<!stock )(?<!scrip )\bdiv",
}
_DIVIDENDS = {
    "cash_dividend": r"(\d\w\w )?interim|cash|final|regular|ordinary|quarterly|monthly|annual"
    r"|q\d|cd|dividend",
    "special_dividend": r"(spec|extra).*|sc",
}
_NO_ACTION = re.compile(r"meeting|\b[ae]\.? ?g\.? ?m\b|interest|book closure", re.IGNORECASE)
# What the figures of a phrase are, in order. Each # is one. A nominal value that goes from 10 to
# 2 makes 10 shares of every 2.
_TERMS = (
    ("split", r"(rs|re|inr|face value|nominal|par)\b[^#]*#[^#]*\bto\b[^#]*#", ("new", "old")),
    ("split", r"#[ -]*for[ -]*#", ("new", "old")),
    ("stock_dividend", r"#[ -]*(:|for)[ -]*#", ("new", "old")),
    ("cash_dividend", r"#(?! ?%)", ("amount",)),
    ("special_dividend", r"#(?! ?%)", ("amount",)),
)


def describes_an_action(text: str) -> bool:
    return bool(_types_in(text))


def dividend_pattern(heading: str, text: str) -> tuple[str, ...]:
    """For a list of dividends whose types are single words or codes, such as `Interim`."""
    fitting = (kind for kind, words in _DIVIDENDS.items() if re.fullmatch(words, text.lower()))
    return tuple(f"{heading}={text} -> type={kind}" for kind in fitting)


def currencies_in(text: str) -> list[str]:
    """Those that a code or a sign in some words can only stand for."""
    signs = re.findall(r"[A-Z]{1,2}\$|[^\W\d]+|[^\w\s]", text)
    meant = (SIGNS[sign] for sign in signs if sign in SIGNS)
    return [codes[0] for codes in meant if len(codes) == 1 or codes[0] == "GBp"]


def may_be_terms(text: str) -> bool:
    """Whether some words have a figure, or what could be the unit of one."""
    return bool(_FIGURE.search(text) or _CENTS.search(text) or currencies_in(text))


def patterns_for(heading: str, texts: Iterable[str]) -> tuple[str, ...]:
    """A `--pattern` for each wording among some cells, where its meaning can be guessed."""
    wordings = {_FIGURE.sub("#", " ".join(text.split())).casefold(): text for text in texts}
    proposed = filter(None, map(_pattern_for, wordings.values()))
    return tuple(dict.fromkeys(f"{heading}={pattern}" for pattern in proposed))


def _pattern_for(text: str) -> str | None:
    text = " ".join(text.split())
    if len(text) > 200 or re.search(r"[#{}*]|->", text):
        return None
    wording, types = _FIGURE.sub("#", text), _types_in(text)
    if not types:
        return f"{text} -> skip" if _NO_ACTION.search(text) else None
    for kind, shape, terms in _TERMS:
        fits = re.search(shape, wording, re.IGNORECASE) and wording.count("#") == len(terms)
        if fits and types == [kind]:
            slots = (f"{{{term}}}" for term in terms)
            pattern = f"{wording.replace('#', '{}').format(*slots)} -> type={kind}"
            if "amount" not in terms:
                return pattern
            if not _CENTS.search(text):
                return pattern + "".join(f", currency={code}" for code in currencies_in(text)[:1])
    return f"{text} -> type={types[0]}, provisional=yes"


def _types_in(text: str) -> list[str]:
    types = [kind for kind, words in _TYPES.items() if re.search(words, text, re.IGNORECASE)]
    return [kind for kind in types if kind != "cash_dividend" or "special_dividend" not in types]
