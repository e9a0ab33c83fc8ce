"""A recorded action has a wrong term, or the other side treated it otherwise."""

from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from math import inf
from typing import Any

from attrs import evolve, frozen

from ledger.events.actions import ActionRecord
from ledger.events.reference import TaxRate
from ledger.view import View
from projections.reconciliation.diagnosis import corrections
from projections.reconciliation.diagnosis.corrections import Correction
from projections.reconciliation.diagnosis.hypotheses import (
    Cause,
    Hypothesis,
    Unknown,
    likely_originals,
    money,
    new_for_old,
    ratio_text,
)
from projections.reconciliation.diagnosis.screening import Session, Window
from rules.actions.catalogue import ACTION_TYPES, DIVIDEND_TYPES
from rules.actions.terms import Action
from rules.actions.wording import term_text
from rules.numbers import ZERO, plain

_FIGURES = {
    "amount": "an amount",
    "price": "a price",
    "fraction": "a fraction",
    "shares": "a share count",
    "free_float": "a free float",
    "tax_rate": "a tax rate",
    "dividend_disadvantage": "a dividend disadvantage",
    "franking": "a franked part",
}
_MONEY = ("amount", "price", "dividend_disadvantage")
_PARTS = ("fraction", "free_float", "tax_rate", "franking")
_SWITCHES = {"eligible": True, "tradable": True, "regular": False, "suspended": False}
"""Terms that choose a treatment, each with its ordinary value."""
_MISTAKEN_FOR = {
    "cash_dividend": ("special_dividend",),
    "special_dividend": ("cash_dividend", "capital_return"),
    "capital_return": ("cash_dividend", "special_dividend"),
    "split": ("stock_dividend",),
    "stock_dividend": ("split",),
}
_NAMES = {"rights": "rights issue", "spin_off": "spin-off", "manual": "manual adjustment"}
_EXITS = ("takeover", "delisting", "bankruptcy", "removal")
REPRICING = ("split", "stock_dividend", "rights", "spin_off")
_FORTNIGHT = timedelta(days=14)


@frozen
class Suspect:
    """An action that took effect on a day when the series parted, or shortly before."""

    action: Action
    session: Session
    prior: float
    promise: float

    @property
    def name(self) -> str:
        action = self.action
        kind = _NAMES.get(action.type, action.type.replace("_", " "))
        return f"{action.security}'s {kind} of {action.ex_date or self.session.date}"

    def hypothesis(self, cause: Cause, prior: float, **parts: Any) -> Hypothesis:
        action = self.action
        usual: dict[str, Any] = {"security": action.security, "promise": self.promise}
        return Hypothesis(cause=cause, action=action.id, prior=self.prior + prior, **usual | parts)

    def amended(self, view: View, **terms: Any) -> Correction:
        """From the terms in a view, which may hold another correction to the same action."""
        found = view.get(ActionRecord, self.action.id)
        return corrections.amended(found.fact.action if found else self.action, **terms)

    def with_terms(self, cause: Cause, prior: float, words: str, **terms: Any) -> Hypothesis:
        return self.hypothesis(
            cause,
            prior,
            words=lambda _: f"{self.name} fits {words}",
            correction=lambda view, _: self.amended(view, **terms),
        )


def hypotheses(window: Window) -> Iterator[Hypothesis]:
    for suspect in suspects(window):
        yield from _figures(window, suspect)
        yield from _beyond_a_threshold(window, suspect)
        yield from _ratio(window, suspect)
        yield from _treatments(window, suspect)
        yield from _kept_in_the_parent(window, suspect)
        yield from _another_security(window, suspect)
        yield _disregarded(window, suspect)


def suspects(window: Window) -> list[Suspect]:
    """The actions of the suspect days, and earlier ones whose stock the differences follow. Each
    comes once, and the most promising comes first."""
    ranked = sorted(_on_each_day(window), key=lambda suspect: -suspect.promise - suspect.prior)
    return list({suspect.action.id: suspect for suspect in reversed(ranked)}.values())[::-1]


def _on_each_day(window: Window) -> Iterator[Suspect]:
    for session in window.sessions:
        if session.at > window.found.noticed:
            return
        for action in actions_of(window, session):
            stocks = filter(None, (action.security, action.other))
            drift = max(window.drift_after(session, stock) for stock in stocks)
            is_suspect = session.at in window.suspect_days
            if is_suspect or (drift and action.type != "cash_dividend"):
                prior = window.price_evidence(session, action.security)
                yield Suspect(action, session, prior, window.step_evidence(session.at) + drift)


def actions_of(window: Window, session: Session) -> list[Action]:
    """Those applied that day, and those of members that went ex without any adjustment."""
    view = window.view
    applied = (view.get(ActionRecord, each.cause.id) for each in session.applied)
    actions = {found.fact.action.id: found.fact.action for found in applied if found}
    if session.at in window.suspect_days:
        for found in view.all(ActionRecord, first=session.date, last=session.date):
            action = found.fact.action
            if action.security in session.members and not action.provisional:
                actions[action.id] = action
    return list(actions.values())


def _figures(window: Window, suspect: Suspect) -> Iterator[Hypothesis]:
    action = suspect.action
    for term in _FIGURES:
        if (recorded := getattr(action, term)) is not None:
            yield _figure(suspect, term, recorded, -1)
    moves = (m for a in suspect.session.applied if a.cause.id == action.id for m in a.moves)
    prices = [m.price_after or m.price_before for m in moves if m.security == action.security]
    if action.type in _EXITS and action.price is None and prices and prices[-1]:
        yield _figure(suspect, "price", prices[-1], -3)
    if action.type == "rights" and action.dividend_disadvantage is None:
        yield _figure(suspect, "dividend_disadvantage", ZERO, -7)
    for applied in suspect.session.applied:
        rate = (applied.adjustment.inputs or {}).get("tax_rate")
        is_taxed = applied.cause.id == action.id and window.variant == "net"
        if is_taxed and rate is not None and action.tax_rate is None:
            usual = {found.fact.rate for found in window.view.all(TaxRate)} - {rate}
            yield _figure(suspect, "tax_rate", rate, -4.5, tuple(sorted(usual)))


def _figure(
    suspect: Suspect, term: str, used: Decimal, prior: float, usual: tuple[Decimal, ...] = ()
) -> Hypothesis:
    most, neutral = 1.0 if term in _PARTS else inf, float(used)
    text = money if term in _MONEY else plain
    return suspect.hypothesis(
        "action_terms",
        prior,
        unknown=Unknown(
            neutral=neutral, guess=neutral * 0.9, most=most, likely=usual or likely_originals(used)
        ),
        words=lambda x: f"{suspect.name} fits at {_FIGURES[term]} of {text(x)}, not {text(used)}",
        correction=lambda view, x: suspect.amended(view, **{term: x}),
    )


def _beyond_a_threshold(window: Window, suspect: Suspect) -> Iterator[Hypothesis]:
    """A payment that is too small to count has no effect to solve from, until it is larger."""
    action, session = suspect.action, suspect.session
    counts = window.variant != "price" or any(
        each.cause.id == action.id and each.value_change for each in session.applied
    )
    member = session.members.get(action.security)
    if action.type in DIVIDEND_TYPES and action.amount and member and not counts:
        lacking = window.implied_return(session, action.security)
        implied = member.opening_price * lacking / (1 + member.own_return + lacking)
        if lacking > 0 and implied > float(action.amount):
            unknown = Unknown(neutral=float(action.amount), guess=implied, is_from_scratch=True)
            yield evolve(_figure(suspect, "amount", action.amount, -1), unknown=unknown)


def _ratio(window: Window, suspect: Suspect) -> Iterator[Hypothesis]:
    action = suspect.action
    if action.new and action.old:
        was, ratio = f"{plain(action.new)} for {plain(action.old)}", float(action.ratio)
        yield suspect.hypothesis(
            "action_terms",
            -1,
            unknown=Unknown(neutral=ratio, guess=ratio * 0.9, is_ratio=True),
            words=lambda x: f"{suspect.name} fits at a ratio of {ratio_text(x)}, not {was}",
            correction=lambda view, x: suspect.amended(view, **new_for_old(x)),
        )
        words = f"at a ratio of {plain(action.old)} for {plain(action.new)}, not {was}"
        yield suspect.with_terms("action_terms", -3.5, words, new=action.old, old=action.new)


def _disregarded(window: Window, suspect: Suspect) -> Hypothesis:
    action, day = suspect.action, suspect.session.date
    nearby = window.view.all(ActionRecord, first=day - _FORTNIGHT, last=day + _FORTNIGHT)
    others = (found.fact.action for found in nearby if found.fact.action.id != action.id)
    twin = next((each for each in others if _main_terms(each) == _main_terms(action)), None)
    repeats = f", {action.id}, which repeats {twin.id}" if twin else ""
    return suspect.hypothesis(
        "extra_action",
        2 if twin else -2.5,
        words=lambda _: f"the other side did not apply {suspect.name}{repeats}",
        correction=lambda view, _: corrections.cancelled(action),
        # Screening says little of a stock that has left, so that is always worth its one replay.
        promise=window.evidence if action.type in _EXITS else suspect.promise,
    )


def _main_terms(action: Action) -> tuple[Any, ...]:
    return action.security, action.type, action.amount, action.new, action.old, action.price


def _treatments(window: Window, suspect: Suspect) -> Iterator[Hypothesis]:
    action = suspect.action
    terms = ACTION_TYPES[action.type].terms
    for kind in _MISTAKEN_FOR.get(action.type, ()):
        prior = -5 if kind == "capital_return" else -2.5
        yield suspect.with_terms("treatment", prior, f"as a {kind.replace('_', ' ')}", type=kind)
    for term, ordinary in _SWITCHES.items():
        if term in terms:
            other = not (ordinary if getattr(action, term) is None else getattr(action, term))
            words = f"with {term} set to {term_text(other)}"
            yield suspect.with_terms("treatment", -4, words, **{term: other})
    quoted = window.directory.currencies.get(action.security)
    if "currency" in terms and (action.amount or action.price):
        known = {window.currency, quoted, *suspect.session.fx} - {action.currency or quoted}
        for currency in sorted(filter(None, known))[:4]:
            words = f"in {currency}, not {action.currency or quoted}"
            yield suspect.with_terms("action_terms", -4, words, currency=currency)


def _kept_in_the_parent(window: Window, suspect: Suspect) -> Iterator[Hypothesis]:
    """Some providers sell a spun-off company at its first close, and buy its parent with that."""
    action, child = suspect.action, suspect.action.other
    sessions = [each for each in window.sessions if action.day and each.date >= action.day]
    if action.type != "spin_off" or child is None or len(sessions) < 2:
        return
    first, second = sessions[:2]
    closes = first.day.closes
    new, old = (closes and closes.close_of(line) for line in (child, action.security))
    if not (new and old):
        return

    def correction(view: View, figure: Decimal) -> Correction:
        terms = {"other": action.security, "new": figure, "old": old}
        conversion = corrections.announced("conversion", child, second.date, **terms)
        stays = suspect.amended(view, eligible=None)
        return stays + conversion if action.eligible is False else conversion

    yield suspect.hypothesis(
        "treatment",
        -3,
        unknown=Unknown(neutral=0, guess=float(new), is_from_scratch=True, likely=(new,)),
        words=lambda x: (
            f"{suspect.name} fits if {child} goes back into {action.security} on {second.date}, "
            f"at {money(x)} for {money(old)}"
        ),
        correction=correction,
    )


def _another_security(window: Window, suspect: Suspect) -> Iterator[Hypothesis]:
    """An action was entered under the wrong stock."""
    action, session = suspect.action, suspect.session
    payer = session.members.get(action.security)
    if payer and action.type in REPRICING:
        # The right stock's price moved as the terms imply, and ours seems to have moved back.
        others = session.members.keys() - {action.security, action.other}
        moved_as = {s: (1 + session.members[s].own_return) * (1 + payer.own_return) for s in others}
        for security in sorted(others, key=lambda s: (abs(moved_as[s] - 1), s))[:2]:
            yield _moved_to(suspect, security, window.drift_after(session, security))
    if action.type not in DIVIDEND_TYPES or not (action.amount and payer):
        return
    amount, lacking = float(action.amount), window.shortfall(session.at)
    for security, member in session.members.items():
        moved = amount * (member.weight / member.opening_price - payer.weight / payer.opening_price)
        if security != action.security and lacking and 0.55 < lacking / (moved or 1) < 1.2:
            yield _moved_to(suspect, security, window.drift_after(session, security))


def _moved_to(suspect: Suspect, security: str, drift: float) -> Hypothesis:
    return suspect.hypothesis(
        "action_terms",
        -5,
        promise=suspect.promise + drift,
        words=lambda _: f"{suspect.name} fits as an action of {security}",
        correction=lambda view, _: suspect.amended(view, security=security),
    )
