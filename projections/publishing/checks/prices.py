"""Checks for a move that no action explains, and for an action that the prices contradict."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from ledger.events.fact import key_of
from ledger.events.market import Closes
from projections.market_data import last_closes
from projections.publishing.checks.evidence import Case, Evidence, terms
from projections.publishing.checks.findings import Finding
from rules.actions.terms import Action
from rules.calendars import DAY
from rules.numbers import brief, plain
from rules.plausibility import price_doubt
from rules.problems import Problem

_NEWS_THAT_MOVES = ("takeover", "bankruptcy", "delisting")


class PriceMoves:
    """Sifts the closes in integers, once for all indices, and weighs only what stands out."""

    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        self._closes: dict[tuple[str, date], Closes | None] = {}
        self._movers: dict[tuple[str, date, Decimal], list[str]] = {}
        self._today = date.min

    def findings(self, case: Case) -> Iterator[Finding]:
        day, closes = case.day, case.day.closes
        if closes is None:
            return
        before, movers = self._sifted(case, closes)
        suspects = {*movers, *(action.security for action in case.due)}
        cums: dict[str, tuple[Decimal, date]] = {}
        returning = []
        for security in suspects:
            if security in day.members and security not in day.carried:
                if cum := before and before.close_of(security):
                    cums[security] = (cum, case.eve)
                elif not _is_spun_off(security, case):
                    returning.append(security)
        if returning:
            cums |= last_closes(self._evidence.view, returning, day.date - DAY, closes.source)
        for security, (cum, since) in cums.items():
            if close := closes.close_of(security):
                yield from self._weighed(case, security, since, cum, close)

    def _sifted(self, case: Case, closes: Closes) -> tuple[Closes | None, list[str]]:
        if closes.day != self._today:
            self._closes = {at: held for at, held in self._closes.items() if at[1] == self._today}
            self._today, self._movers = closes.day, {}
        self._closes[closes.source, closes.day] = closes
        if (closes.source, case.eve) not in self._closes:
            found = self._evidence.view.get(Closes, key_of(case.eve, closes.source))
            self._closes[closes.source, case.eve] = found.fact if found else None
        before, jump = self._closes[closes.source, case.eve], case.definition.publication.price_jump
        at = (closes.source, case.eve, jump)
        if at not in self._movers:
            self._movers[at] = closes.movers(before, jump) if before else list(closes.positions)
        return before, self._movers[at]

    def _weighed(
        self, case: Case, security: str, since: date, cum: Decimal, close: Decimal
    ) -> Iterator[Finding]:
        day, jump = case.day, case.definition.publication.price_jump
        news = self._evidence.actions_of(day.index, security, since, day.date)
        if any(action.type in _NEWS_THAT_MOVES and not action.ex_date for action in news):
            return
        actions = [action for action in news if action.ex_date and action.ex_date > since]
        currency = self._evidence.directory.currencies.get(security, "")
        doubt = price_doubt(cum, close, actions, currency=currency, jump=jump)
        if doubt := doubt or _against_adjusted_price(case, actions, close):
            yield Finding(
                check="contradicted" if actions else "jump",
                evidence=key_of(security, day.date, plain(cum), plain(close), *map(terms, actions)),
                day=day.date,
                security=security,
                actions=tuple(action.id for action in actions),
                words=f"{security} on {day.date}: {doubt.cause}",
                remedy=doubt.remedy,
            )


def _is_spun_off(security: str, case: Case) -> bool:
    """Then it has no earlier close, and a search would read the whole ledger to learn that."""
    return any(action.type == "spin_off" and action.other == security for action in case.due)


def _against_adjusted_price(
    case: Case, actions: Sequence[Action], close: Decimal
) -> Problem | None:
    """Where the terms alone give no price, as in a spin-off, the replay has worked one out."""
    if not any(action.other or action.currency for action in actions):
        return None
    adjusted = [
        move.price_after
        for step in case.day.applied
        for move in step.moves
        if move.security == actions[0].security
        and move.price_before
        and move.price_after
        and move.price_after != move.price_before
    ]
    jump = case.definition.publication.price_jump
    if not adjusted or not all(price_doubt(price, close, jump=jump) for price in adjusted):
        return None
    ids = " and ".join(action.id for action in actions)
    return Problem(
        f"the close is {plain(close)}, but {ids} implies {brief(adjusted[-1])}: the prices "
        "contradict the terms",
        "Check the terms, their currency, the ex-date and the closes.",
    )
