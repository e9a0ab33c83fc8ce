"""The other side holds a stock in another size, which shows as a drift that follows that stock."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import product
from math import inf, log
from statistics import median

from attrs import evolve
from msgspec import structs

from ledger.events.fact import key_of
from ledger.events.indices import BasketRecord
from ledger.view import View
from projections.reconciliation.diagnosis import corrections
from projections.reconciliation.diagnosis.corrections import Correction
from projections.reconciliation.diagnosis.hypotheses import Hypothesis, Unknown
from projections.reconciliation.diagnosis.screening import Drift, Window
from rules.baskets import Basket, Member
from rules.numbers import ONE, plain, rounded

_MOST_STOCKS = 4
_MOST_DAYS_MOVED = 10
_NAMES = {
    "shares": "share count",
    "free_float": "free float",
    "cap_factor": "cap factor",
    "weight": "weight",
}
Members = dict[str, Member]


def hypotheses(window: Window) -> Iterator[Hypothesis]:
    noticed, first = window.days[window.found.noticed], window.days[window.span[0]]
    for basket in window.baskets:
        if first <= basket.effective <= noticed:
            yield from _Review(window, basket).hypotheses()
        if basket.effective > max(first, window.rules.launch.base_date):
            yield from _effective_dates(window, basket)
    yield from _between_reviews(window)


class _Review:
    """What may be wrong with one basket."""

    def __init__(self, window: Window, basket: Basket) -> None:
        self._window, self._basket = window, basket
        self._members = {member.security: member for member in basket.members}
        self._period = window.holding_period(max(bisect_left(window.days, basket.effective), 1))
        self._name = f"the basket of {basket.effective}"

    def hypotheses(self) -> Iterator[Hypothesis]:
        window, period = self._window, self._period
        if period.stop <= min(window.found.agreed + 1, window.found.onset):
            return
        drifts = {security: window.drift(security, period.start) for security in self._members}
        leading = sorted(drifts, key=lambda s: -drifts[s].evidence)[:_MOST_STOCKS]
        for security in leading:
            drift = drifts[security]
            if drift.evidence or len(period) < 4:
                yield from self._figures(security, drift.scale, drift.evidence)
            if drift.scale < 0.5 and len(self._members) > 1:
                yield self._without(security, drift.evidence)
        yield from self._joiners(leading)

    def _figures(self, security: str, scale: float, promise: float) -> Iterator[Hypothesis]:
        member, weighting = self._members[security], self._window.rules.launch.weighting
        for name in _NAMES:
            recorded = getattr(member, name)
            is_counted = name != "free_float" or weighting == "free_float"
            if recorded is not None and is_counted and weighting != "price":
                most = 1.0 if name in ("free_float", "weight") else inf
                if float(recorded) * scale < most * 1.02:
                    guess = float(recorded) * scale
                    unknown = Unknown(neutral=float(recorded), guess=guess, most=most)
                    yield self._figure(
                        security, name, evolve(unknown, likely=self._usual(member, name)), promise
                    )

    def _usual(self, member: Member, name: str) -> tuple[Decimal, ...]:
        """The figures that the same stock has in the other baskets."""
        everyone = (each for basket in self._window.baskets for each in basket.members)
        figures = {getattr(each, name) for each in everyone if each.security == member.security}
        return tuple(sorted(figures - {None, getattr(member, name)}))

    def _figure(self, security: str, name: str, unknown: Unknown, promise: float) -> Hypothesis:
        was = plain(getattr(self._members[security], name))

        def change(members: Members, figure: Decimal) -> Members:
            return members | {security: structs.replace(members[security], **{name: figure})}

        return self._hypothesis(
            security,
            lambda x: f"{security}'s {_NAMES[name]} in {self._name} fits at {plain(x)}, not {was}",
            change,
            promise,
            unknown,
        )

    def _without(self, security: str, promise: float) -> Hypothesis:
        return self._hypothesis(
            security,
            lambda _: f"{self._name} fits without {security}",
            lambda members, _: _except(members, security),
            promise,
        )

    def _joiners(self, leavers: list[str]) -> Iterator[Hypothesis]:
        """A stock that the basket lacks, on its own or in place of a wrong member."""
        window, period = self._window, self._period
        outsiders, lacking = window.outsiders(period), window.lacking(period)

        @cache
        def without(leaver: str | None) -> tuple[float, list[float]]:
            own = window.exposure(leaver, period) if leaver else [0.0] * len(period)
            rest = [lacks + gain for lacks, gain in zip(lacking, own, strict=True)]
            return sum(window.gains(own, lacking, period, -1)), rest

        @cache
        def fit(pair: tuple[str | None, str]) -> tuple[float, float]:
            head_start, rest = without(pair[0])
            evidence, weight = window.followed(outsiders[pair[1]], rest, period)
            return (head_start + evidence if evidence and weight > 0 else 0), weight

        joiners = sorted(outsiders, key=lambda s: fit((None, s)), reverse=True)[:_MOST_STOCKS]
        swaps = [*product(leavers, outsiders), *product(self._members, joiners)]
        best_swaps = sorted(dict.fromkeys(swaps), key=fit, reverse=True)[:2]
        for leaver, joiner in (*product([None], joiners[:2]), *best_swaps):
            promise, weight = fit((leaver, joiner))
            if promise > 0:
                yield self._joiner(joiner, weight, leaver, promise)

    def _joiner(
        self, security: str, weight: float, leaver: str | None, promise: float
    ) -> Hypothesis:
        name = "weight" if self._basket.by_weight else "shares"
        is_counted = self._window.rules.launch.weighting != "price"
        guess = weight if self._basket.by_weight else self._shares_for(security, weight)
        instead = f" in place of {leaver}" if leaver else ""

        def words(figure: Decimal) -> str:
            size = f", at a {_NAMES[name]} of {plain(figure)}" if is_counted else ""
            counted = " after free float" if is_counted and name == "shares" else ""
            return f"{self._name} fits with {security}{instead}{size}{counted}"

        def change(members: Members, figure: Decimal) -> Members:
            joiner = Member(security, **{name: figure}) if is_counted else Member(security)
            return _except(members, leaver) | {security: joiner}

        # With a leaver, no figure gives today's levels, so the solving starts from two guesses.
        unknown = Unknown(neutral=0, guess=guess, is_from_scratch=bool(leaver))
        return self._hypothesis(
            leaver or security, words, change, promise, unknown if is_counted else None
        )

    def _shares_for(self, security: str, weight: float) -> float:
        session = next(s for s in self._window.sessions if s.at in self._period and s.day.closes)
        worths = [
            float((m.shares or ONE) * (m.free_float or ONE) * (m.cap_factor or ONE))
            * (self._window.value_of(name, session) or 0)
            / session.members[name].weight
            for name, m in self._members.items()
            if name in session.members
        ]
        return weight * median(worths or [1.0]) / (self._window.value_of(security, session) or 1)

    def _hypothesis(
        self,
        security: str,
        words: Callable[[Decimal], str],
        change: Callable[[Members, Decimal], Members],
        promise: float,
        unknown: Unknown | None = None,
    ) -> Hypothesis:
        def correction(view: View, figure: Decimal) -> Correction:
            found = view.get(BasketRecord, key_of(self._basket.index, self._basket.effective))
            basket = found.fact.basket if found else self._basket
            members = change({member.security: member for member in basket.members}, figure)
            if basket.by_weight:
                members = _adding_up(members, security)
            return corrections.new_basket(evolve(basket, members=tuple(members.values())))

        return Hypothesis(
            cause="basket",
            security=security,
            words=words,
            correction=correction,
            unknown=unknown,
            prior=-2.5 - log(len(self._members)),
            promise=promise,
        )


def _except(members: Members, security: str | None) -> Members:
    return {name: member for name, member in members.items() if name != security}


def _adding_up(members: Members, fixed: str) -> Members:
    """Weights that add up to 1 again, with the others making room for one member's."""
    weights = {name: member.weight or ONE for name, member in members.items()}
    own = weights.pop(fixed, 0)
    scale = (1 - own) / sum(weights.values(), Decimal("1e-30"))
    return members | {
        name: structs.replace(members[name], weight=rounded(weight * scale, 12))
        for name, weight in weights.items()
    }


def _effective_dates(window: Window, basket: Basket) -> Iterator[Hypothesis]:
    """The series differ only between the two days on which the two sides changed the basket."""
    at, onset = bisect_left(window.days, basket.effective), window.found.onset
    if not -1 <= at - onset <= _MOST_DAYS_MOVED:
        return
    later = (n for n in window.span if at < n <= at + _MOST_DAYS_MOVED) if at <= onset else ()
    ends = [n for n in later if window.differences.is_quiet(n)][:2]
    for other in {n for n in (onset - 1, onset, *ends) if n != at and n > 0}:
        promise = sum(
            map(window.step_evidence, range(min(at, other), min(max(at, other), len(window.days))))
        )
        yield _effective_on(basket, window.days[other], promise)


def _effective_on(basket: Basket, day: date, promise: float) -> Hypothesis:
    def correction(view: View, _: Decimal) -> Correction:
        moved = corrections.new_basket(evolve(basket, effective=day))
        found = view.get(BasketRecord, key_of(basket.index, basket.effective))
        return corrections.withdrawn(found.entry, found.fact) + moved if found else moved

    return Hypothesis(
        cause="basket",
        words=lambda _: f"the basket of {basket.effective} fits if it takes effect on {day}",
        correction=correction,
        prior=-4,
        promise=promise,
    )


def _between_reviews(window: Window) -> Iterator[Hypothesis]:
    """The other side changed a holding, or removed it, on a day with no basket."""
    [*_, noticed] = window.sessions_at(window.found.noticed)
    members = filter(window.directory.__contains__, noticed.members)
    leading = sorted(members, key=lambda s: -window.drift(s, window.found.onset).evidence)
    for security in leading[:2]:
        start = window.likeliest_start(security)
        for session in (s for s in window.sessions if abs(s.at - start) <= 1 and s.day.closes):
            drift, member = window.drift(security, session.at), session.members.get(security)
            if drift.evidence and member and session.at <= window.found.noticed:
                yield _changed(window, security, session.date, member.shares, drift)


def _changed(window: Window, security: str, day: date, held: Decimal, drift: Drift) -> Hypothesis:
    index = window.rules.launch
    is_gone = drift.scale < 0.05
    terms = {"indices": (index.id,), "reason": corrections.REASON}

    def correction(_: View, shares: Decimal) -> Correction:
        if is_gone:
            return corrections.announced("delisting", security, day)
        return corrections.announced("manual", security, day, shares=shares, **terms)

    def words(shares: Decimal) -> str:
        if is_gone:
            return f"the other side no longer holds {security} from {day}"
        change = rounded((shares / held - 1) * 100, 2)
        return f"{security} lacks a change of {change:+}% in shares or free float on {day}"

    return Hypothesis(
        cause="missing_action",
        security=security,
        words=words,
        correction=correction,
        unknown=None if is_gone else Unknown(neutral=float(held), guess=float(held) * drift.scale),
        prior=-7 - log(len(window.sessions[0].members)),
        promise=drift.evidence,
    )
