"""A company that moves to another line takes with it whatever was still to happen to it."""

from datetime import date

from msgspec import structs

from rules.actions.catalogue import CAPITAL_TYPES, Stage
from rules.actions.terms import Action
from rules.companies.lineage import follows_its_company, on_its_new_line
from rules.treatments.adjustment import Step
from rules.treatments.membership.departures import departures
from rules.treatments.shares.capital import capital_change, count_successor
from rules.treatments.situation import TREATMENTS, Situation, term


def followed(step: Step, situation: Situation) -> Step:
    """A step that is due, for the lines that its companies are on by now."""
    action, market, since = step.action, situation.market, date.min
    is_capital = TREATMENTS[step.treatment].stage is Stage.CAPITAL
    if action.type in CAPITAL_TYPES or (action.type == "takeover" and is_capital):
        line = step.security
        while found := _move(line, action, since, situation):
            since, line = found[0], term(found[1].other, "other")
        if line != step.security and step.security == action.security:
            is_due = step.treatment == capital_change.name
            return count_successor.on(step.day, action, line, topic=step.topic) if is_due else step
        return structs.replace(step, security=line)
    if not follows_its_company(action):
        return step
    is_own = step.security == action.security
    for party in ("security", "other"):
        since = date.min
        while found := _move(getattr(action, party), action, since, situation):
            since, move = found
            action = on_its_new_line(action, move, market.account(move.security))
    return structs.replace(step, action=action, security=action.security) if is_own else step


def _move(
    line: str | None, action: Action, since: date, situation: Situation
) -> tuple[date, Action] | None:
    """The first exchange of a line after a day, unless the index holds that line. A bidder is
    followed into a merger too, because its shares are what the bid pays in."""
    if line is None or situation.holding(line):
        return None
    market = situation.market
    moves = [
        (each.day, each.action)
        for each in departures(line, market, market.day)
        if each.day and since < each.day <= market.day and each.is_exchange
        if each.action.type == "line_change" or (line == action.other and not each.action.amount)
        if each.action.other not in (action.security, action.other)
    ]
    return min(moves, key=lambda move: move[0], default=None)
