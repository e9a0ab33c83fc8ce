"""The other side applied an action that the ledger lacks, or holds without applying it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from math import exp, log
from typing import Any

from ledger.events.actions import ActionRecord, Exemption
from projections.indices import definition_of
from projections.reconciliation.diagnosis import corrections
from projections.reconciliation.diagnosis.corrections import Correction
from projections.reconciliation.diagnosis.hypotheses import (
    Hypothesis,
    Unknown,
    money,
    new_for_old,
    ratio_text,
)
from projections.reconciliation.diagnosis.screening import Session, Window
from projections.reconciliation.diagnosis.statistics import unusualness
from rules.actions.catalogue import DIVIDEND_TYPES
from rules.actions.terms import Action
from rules.actions.wording import in_words
from rules.definition import Definition

_LEAST_SPLIT = 0.015
_MOST_USUAL_OLD = 5
_HIGH_YIELD = 0.08
_YEAR = 364
"""Whole weeks, as companies keep to a weekday."""


def hypotheses(window: Window) -> Iterator[Hypothesis]:
    yield from _unapplied(window)
    if not window.step_sessions:
        return
    dividends = defaultdict(list)
    for found in window.view.all(ActionRecord):
        if (action := found.fact.action).type in DIVIDEND_TYPES and action.ex_date:
            dividends[action.security].append(action)
    for session in window.step_sessions:
        for security in filter(window.directory.__contains__, session.members):
            missing = _Missing(window, session, security)
            yield from missing.split()
            yield from missing.removal()
            if missing.growth > 1:
                yield from missing.dividend(dividends[security], len(dividends))
                yield from missing.rights()
                yield from missing.spin_offs()


class _Missing:
    """The actions that would give one member the return that the index lacks on one day."""

    def __init__(self, window: Window, session: Session, security: str) -> None:
        self._window, self._session, self._security = window, session, security
        self._member = member = session.members[security]
        self.growth = 1 + window.implied_return(session, security) / (1 + member.own_return)
        """The price before the action, as a multiple of the price after it."""
        self._payment = member.opening_price * (1 - 1 / self.growth) if self.growth > 1 else 0
        self._drift = window.drift_after(session, security)

    def dividend(self, recorded: Sequence[Action], payers: int) -> Iterator[Hypothesis]:
        window, day = self._window, self._session.date
        is_basket = isinstance(definition_of(window.view, window.baseline.index), Definition)
        is_special = window.variant == "price" and (is_basket or not _counts_points(window))
        kind = "special_dividend" if is_special else "cash_dividend"
        if any(action.ex_date == day and action.type == kind for action in recorded):
            return  # Its amount is tried instead.
        prior = -2 - 2 * max(log(self._payment / self._member.opening_price / _HIGH_YIELD), 0)
        if not is_special and payers > len(self._session.members) / 2:
            prior += self._habit(recorded)
        yield self._hypothesis(
            kind,
            prior,
            Unknown(neutral=0, guess=self._payment),
            lambda x: {"amount": x},
            lambda x: f"a {kind.replace('_', ' ')} of {money(x)}",
        )

    def _habit(self, recorded: Sequence[Action]) -> float:
        """The evidence from when, and how much, a company pays at other times."""
        day = self._session.date
        paid = [(abs((a.ex_date - day).days), a.amount) for a in recorded if a.ex_date and a.amount]
        if not paid:
            return 0.0
        is_due = any(abs(days - _YEAR) < 15 for days, _ in paid)
        timing = -2.0 if min(paid)[0] < 45 else 1.5 if is_due else -0.5
        sizes = [exp(-unusualness(log(self._payment / float(x)), 0.3)) for _, x in paid]
        return timing + log(0.3 + 4 * sum(sizes) / len(sizes))

    def split(self) -> Iterator[Hypothesis]:
        if self.growth > 0 and abs(log(self.growth)) > _LEAST_SPLIT:
            yield self._hypothesis(
                "split",
                -3.5 if self.growth > 1 else -5,
                Unknown(neutral=1, guess=self.growth, is_ratio=True),
                new_for_old,
                self._split_words,
            )

    def _split_words(self, ratio: Decimal) -> str:
        words = f"a split or bonus issue that gives {ratio_text(ratio)}"
        # An index that keeps a stock's weight through a rights issue treats the two alike.
        is_odd = ratio > 1 and new_for_old(ratio)["old"] > _MOST_USUAL_OLD
        may_be_rights = is_odd and not self._window.rules.launch.follows_capital
        return f"{words}, or a rights issue that is worth the same," if may_be_rights else words

    def removal(self) -> Iterator[Hypothesis]:
        """At a price of its own, as in a cash bid or a bankruptcy."""
        if self._drift and self._window.drift(self._security, self._session.at + 1).scale < 0.3:
            close = float(self._member.close)
            yield self._hypothesis(
                "delisting",
                -4,
                Unknown(neutral=close, guess=close * max(self.growth, 0.01), is_from_scratch=True),
                lambda x: {"price": x},
                lambda x: f"a removal at a price of {money(x)}",
            )

    def rights(self) -> Iterator[Hypothesis]:
        """The drift afterwards gives the ratio, and the step then gives the price."""
        more = self._window.drift(self._security, self._session.at + 1).scale - 1
        if not self._drift or more < (self.growth - 1) * 1.05:
            return
        ratios = {Fraction(more).limit_denominator(limit) for limit in (5, 25, 1000)}
        yield from map(self._rights, sorted(ratios - {Fraction(0)}))

    def _rights(self, ratio: Fraction) -> Hypothesis:
        terms = {"new": Decimal(ratio.numerator), "old": Decimal(ratio.denominator)}
        cum = self._member.opening_price
        price = cum - self._payment * float((1 + ratio) / ratio)
        return self._hypothesis(
            "rights",
            -4 - log(ratio.denominator),
            Unknown(neutral=cum, guess=price, is_from_scratch=True),
            lambda x: terms | {"price": x},
            lambda x: f"a rights issue of {terms['new']} for {terms['old']} at {money(x)}",
        )

    def spin_offs(self) -> Iterator[Hypothesis]:
        """Of a company that has its first close that day."""
        window, session = self._window, self._session
        earlier = [s.day.closes for s in window.sessions if s.date < session.date and s.day.closes]
        if not (earlier and session.day.closes):
            return
        for child in sorted(session.day.closes.positions.keys() - earlier[-1].positions.keys())[:3]:
            worth, own = (window.value_of(line, session) for line in (child, self._security))
            if worth and own and child not in session.day.members:
                yield self._spin_off(child, (self.growth - 1) * own / worth)

    def _spin_off(self, child: str, guess: float) -> Hypothesis:
        return self._hypothesis(
            "spin_off",
            -1.5,
            Unknown(neutral=0, guess=guess, is_ratio=True),
            lambda x: {"other": child, **new_for_old(x)},
            lambda x: f"a spin-off of {child}, {ratio_text(x)}",
        )

    def _hypothesis(
        self,
        kind: str,
        prior: float,
        unknown: Unknown,
        terms: Callable[[Decimal], dict[str, Any]],
        what: Callable[[Decimal], str],
    ) -> Hypothesis:
        window, session, security = self._window, self._session, self._security
        return Hypothesis(
            cause="missing_action",
            security=security,
            unknown=unknown,
            words=lambda x: f"{security} lacks {what(x)} on {session.date}",
            correction=lambda _, x: corrections.announced(kind, security, session.date, **terms(x)),
            prior=prior - log(len(session.members)) + window.price_evidence(session, security),
            promise=window.step_evidence(session.at) + self._drift,
        )


def _counts_points(window: Window) -> bool:
    definition = definition_of(window.view, window.baseline.index)
    return not isinstance(definition, Definition) and definition.overlay.type == "dividend_points"


def _unapplied(window: Window) -> Iterator[Hypothesis]:
    """Actions of the suspect days that are provisional, cancelled or overridden."""
    sessions = {s.date: s for s in window.sessions if s.at in window.suspect_days}
    for action, state, correction in _not_in_force(window):
        if action.ex_date and (session := sessions.get(action.ex_date)):
            yield _in_force(window, session, action, state, correction)


def _not_in_force(window: Window) -> Iterator[tuple[Action, str, Callable[[], Correction]]]:
    view, first, last = window.view, window.days[window.span[0]], window.days[window.span[-1]]
    for found in view.all(ActionRecord, first=first, last=last):
        if (action := found.fact.action).provisional:
            yield action, "provisional", partial(corrections.amended, action, provisional=False)
    for exemption in (each.fact for each in view.all(Exemption, index=window.rules.launch.id)):
        if record := view.get(ActionRecord, exemption.action):
            undo = partial(corrections.no_longer_overridden, exemption)
            yield record.fact.action, "overridden", undo
    for row in view.history(ActionRecord.kind):
        if row.day is None and row.replaces and not view.get(ActionRecord, str(row.key)):
            fact = view.read(row.replaces).fact
            if isinstance(fact, ActionRecord):
                reinstate = partial(corrections.amended, fact.action, "--reinstate")
                yield fact.action, "cancelled", reinstate


def _in_force(
    window: Window,
    session: Session,
    action: Action,
    state: str,
    correction: Callable[[], Correction],
) -> Hypothesis:
    return Hypothesis(
        cause="missing_action",
        security=action.security,
        action=action.id,
        words=lambda _: (
            f"the other side applied {action.id}, which is {state} ({in_words(action)})"
        ),
        correction=lambda view, _: correction(),
        prior=-1 + window.price_evidence(session, action.security),
        promise=window.step_evidence(session.at) + window.drift_after(session, action.security),
    )
