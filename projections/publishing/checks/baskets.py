"""Checks of what an open does to the weights, which a mistyped share count shows in."""

from collections.abc import Iterator

from ledger.events.fact import key_of
from ledger.view import View
from projections.publishing.checks.context import Context, IndexDay
from projections.publishing.checks.findings import Finding
from projections.publishing.recorded_baskets import basket_on
from rules.baskets import Basket
from rules.calendars import DAY
from rules.plausibility.baskets import (
    GIVE_SHARES,
    free_float_doubt,
    share_count_doubts,
    turnover_doubt,
    weight_doubts,
)
from rules.problems import Problem


def wild_weights(today: IndexDay, context: Context) -> Iterator[Finding]:
    day, book, limits = today.day, today.books[0], today.definition.publication
    steps = [s for s in book.steps if s.cause.type == "basket" or not s.adjustment.payout]
    if book.opened and not steps:
        return
    is_rebalanced = not book.opened or any(step.cause.type == "basket" for step in steps)
    before = book.before.weights() if book.before else {}
    after = (book.opened or book.closed).weights()
    typed = {step.cause.security or "" for step in steps if step.cause.type in GIVE_SHARES}
    doubts = weight_doubts(before, after, after if is_rebalanced else typed, limits.weight_jump)
    for security, doubt in doubts.items():
        causes = [step.cause for step in steps if any(m.security == security for m in step.moves)]
        actions = list(filter(None, map(context.action, causes)))
        by = " and ".join(dict.fromkeys(action.id for action in actions)) or "its basket"
        about = f"{day.index} on {day.date}, by {by}"
        evidence = key_of(day.index, day.date, doubt.cause)
        yield Finding.of(
            doubt, "weight", evidence, day.date, about=about, security=security, actions=actions
        )
    if is_rebalanced:
        turnover = None if doubts else turnover_doubt(before, after, limits.turnover)
        basket = basket_on(context.view, day.index, day.date)
        dated, members = (basket.effective, basket.members) if basket else (None, ())
        gaps = free_float_doubt({member.security: member.free_float for member in members})
        capped = capped_share_doubts(context.view, basket) if basket else {}
        hidden = (("weight", doubt) for security, doubt in capped.items() if security not in doubts)
        for check, problem in (("turnover", turnover), ("free_float", gaps), *hidden):
            if problem:
                evidence = key_of(day.index, dated, problem.cause)
                yield Finding.of(
                    problem, check, evidence, day.date, about=f"{day.index} on {dated}"
                )


def capped_share_doubts(view: View, basket: Basket) -> dict[str, Problem]:
    if all((member.cap_factor or 1) >= 1 for member in basket.members):
        return {}
    before = basket_on(view, basket.index, basket.effective - DAY)
    return share_count_doubts(before, basket) if before else {}
