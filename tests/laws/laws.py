"""The eight laws of the manual's page on companies. Each yields the ways in which it is broken."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from random import Random

from rules.problems import Refusal
from tests.laws.events import Event, announce
from tests.laws.ledgers import history
from tests.laws.market import BASE, DAY, LAST, MEMBERS, Market, weekdays_after

_TOLERANCE = Decimal("0.000002")
"""STOXX rounds its divisor to a whole number."""


def differ(one, other):
    return abs(one - other) > _TOLERANCE * max(abs(one), abs(other))


class Trial:
    """One story, its market, and what the index made of it."""

    def __init__(self, story):
        self.story, self.method = story, story.method
        self.market = Market(story.events, announce)

    @cached_property
    def index(self):
        return history(self.story, self.market, is_checked=True)

    def miscount(self, security, day):
        """How the index's figures for a member differ from the true ones, if they do."""
        held, true = self.index.positions[day][security], self.market.days[day].get(security)
        if true is None:
            return f"{security} is still held"
        free_float = true.free_float if self.method.weighting == "free_float" else 1
        if differ(held.shares, true.shares) or held.free_float != free_float:
            counted = f"{held.shares:.0f} × {held.free_float}"
            return f"{security} has {counted}, not {true.shares:.0f} × {free_float}"
        return None


def nothing_from_nothing(trial):
    base = 1000 if trial.method.weighting != "price" else Decimal("0.000001")
    for day, (_, gross) in trial.index.levels.items():
        if trial.market.is_fair(day, trial.method.rulebook) and differ(gross, base):
            yield f"the gross level has moved by {gross / base - 1:.4%} on {day}"


def a_fair_level_is_accounted_for(trial):
    """No law of the account, but the check before publication must agree with the first."""
    for finding in trial.index.findings:
        if finding.check == "unexplained" and trial.market.is_fair(
            finding.day, trial.method.rulebook
        ):
            yield finding.words


def the_count_comes_right(trial):
    for dates, _ in trial.index.reviews if trial.method.counts_capital else ():
        day = dates.effective
        for security in trial.index.positions[day]:
            true = trial.market.days[day].get(security.partition(".")[0])
            if true.settled <= dates.cut_off and (fault := trial.miscount(security, day)):
                yield f"after the review of {day}, {fault}"


def an_idle_review_is_idle(trial):
    """A review never takes a figure that was right, and makes it wrong. But a basket gains the
    existing shares that a member distributes, until the next review."""
    distributed = {
        event.other for event in trial.market.happened if event.kind == "listed spin_off"
    } | {event.security for event in trial.market.happened if event.kind == "treasury dividend"}
    for dates, _ in trial.index.reviews if trial.method.counts_capital else ():
        before, day = dates.effective - 3 * DAY, dates.effective
        for security in trial.index.positions[before].keys() & trial.index.positions[day].keys():
            then, now = (trial.market.days[each].get(security) for each in (before, day))
            is_same = then and (then.shares, then.free_float) == (now.shares, now.free_float)
            was_right = (
                is_same and now.undelivered < before and not trial.miscount(security, before)
            )
            if (
                was_right
                and security not in distributed
                and (fault := trial.miscount(security, day))
            ):
                yield f"the review of {day} undid something: {fault}"


def the_gone_stay_gone(trial):
    for dates, lines in filter(None, [*trial.index.reviews, trial.index.replacement]):
        for security in (security for security, line in lines.items() if line.decision == "add"):
            if trial.market.companies[security].ends <= dates.selection:
                yield f"{security} has ended, and is selected on {dates.selection}"
    for day, positions in trial.index.positions.items():
        for security in positions:
            true = trial.market.days[day].get(security)
            has_gone = true and true.ends < day and weekdays_after(true.ends, 4) < day
            if has_gone and not _awaits_delisting(trial, security):
                yield f"{security} ended on {true.ends}, and is a member on {day}"


def _awaits_delisting(trial, security):
    """Euronext actions 4.2 keeps a target in a full-capitalisation index until it is delisted."""
    bids = (
        a for a in trial.market.actions if a["type"] == "takeover" and a["security"] == security
    )
    is_kept = (trial.method.rulebook, trial.method.weighting) == ("euronext", "full_cap")
    return is_kept and any("delisting_date" not in bid for bid in bids)


def a_joiner_is_a_member(trial):
    if not trial.method.counts_capital or any(e.kind == "freeze" for e in trial.story.events):
        return
    twin = history(trial.story, trial.market, members=(*MEMBERS, "JOINER"))
    for dates, lines in trial.index.reviews:
        day = dates.effective
        joined, held = (each.positions[day].get("JOINER") for each in (trial.index, twin))
        is_new = joined and held and lines["JOINER"].decision == "add"
        if is_new and (differ(joined.shares, held.shares) or joined.free_float != held.free_float):
            yield (
                f"JOINER joins on {day} with {joined.shares:.0f} × {joined.free_float}, "
                f"and as a member has {held.shares:.0f} × {held.free_float}"
            )


def units_do_not_matter(trial):
    if trial.method.weighting == "price" or not trial.story.events:
        return
    random = Random(trial.story.seed)
    near = random.choice(trial.story.events)
    day = max(near.day + DAY * random.choice([-2, -1, 0, 0, 1, 2, 4, 8]), BASE + DAY)
    split = Event("split", random.choice([near.security, near.security, near.other]), "", day, 7)
    market = Market((*trial.story.events, split), announce)
    if set(market.happened) == {*trial.market.happened, split}:
        for difference in _differences(trial.index, history(trial.story, market)):
            yield f"with a split of {split.security} on {day}, {difference}"


def names_do_not_matter(trial):
    def backwards(text):
        return "".join(chr(155 - ord(c)) if c.isalpha() else str(9 - int(c)) for c in text)

    yield from _differences(trial.index, history(trial.story, trial.market, rename=backwards))


def saying_more_changes_nothing(trial):
    actions = [_spelt_out(trial, action) for action in trial.market.actions]
    if actions != trial.market.actions:
        added = [
            dict(new.items() - old.items())
            for new, old in zip(actions, trial.market.actions, strict=True)
        ]
        for difference in _differences(
            trial.index, history(trial.story, trial.market, actions=actions)
        ):
            yield f"with {added}, {difference}"


def _spelt_out(trial, action):
    announced, security, days = action.get("announced"), action["security"], trial.market.days
    if action["type"] == "bankruptcy" and days[LAST][security].halted[1] == date.max:
        return action | {"suspended": True}
    if "stake" in action:
        return action | {"free_float": days[announced][security].free_float}
    moved = (
        day
        for day, applied in trial.index.applied.items()
        for each in applied
        if each.cause.id == action["id"] and any(m.before != m.after for m in each.moves)
    )
    if not (announced and (day := next(moved, None))):
        return action
    then, eve, dated = days[announced], days[day - DAY], action | {"ex_date": day}
    if action["type"].endswith("_change") and "other" not in action:
        if (
            then[security].reported != days[day][security].reported
            or then[security].undelivered >= announced
        ):
            return action
        return dated | ({"shares": days[day][security].shares} if "shares" in action else {})
    own = eve[security].splits / then[security].splits
    if "amount" in action:
        dated["amount"] /= own
    if other := action.get("other"):
        if day != then[security].ends or "shares" in action:
            return action
        dated["new"] *= eve[other].splits / then[other].splits / own
    return dated


def _differences(one, other):
    for day, levels in one.levels.items():
        if any(map(differ, levels, other.levels[day])):
            yield f"the levels of {day} are {other.levels[day][-1]:.7g}, not {levels[-1]:.7g}"
        weights, others = _weights(one, day), _weights(other, day)
        if weights.keys() != others.keys() or any(
            differ(1 + w, 1 + others[s]) for s, w in weights.items()
        ):
            yield f"the weights of {day} are {_shown(others)}, not {_shown(weights)}"
    for (dates, lines), (_, others) in zip(one.reviews, other.reviews, strict=True):
        for security, line in lines.items():
            if line.decision != others[security].decision:
                yield f"the review of {dates.effective} decides otherwise on {security}"


def _weights(index, day):
    total = sum(position.value for position in index.positions[day].values())
    return {security: each.value / total for security, each in index.positions[day].items()}


def _shown(weights):
    return " ".join(f"{security} {weight:.4%}" for security, weight in sorted(weights.items()))


LAWS = (
    nothing_from_nothing,
    a_fair_level_is_accounted_for,
    the_count_comes_right,
    an_idle_review_is_idle,
    the_gone_stay_gone,
    a_joiner_is_a_member,
    units_do_not_matter,
    names_do_not_matter,
    saying_more_changes_nothing,
)


def first_breach(story, laws=LAWS):
    """The first law that a story breaks, and how."""
    trial = Trial(story)
    for law in laws:
        try:
            if breach := next(law(trial), None):
                return law, breach
        except Refusal as refusal:
            is_too_small = "Raise the cap" in str(refusal)
            return None if is_too_small else (law, f"refused: {refusal}")
    return None


def shortest(story, law):
    """Without the events that have no part in a breach."""
    for event in story.events:
        shorter = replace(story, events=tuple(each for each in story.events if each != event))
        if first_breach(shorter, [law]):
            story = shorter
    return story


def report(story):
    """What is wrong with a story, in its shortest form; None if every law holds."""
    if found := first_breach(story):
        story = shortest(story, found[0])
        return f"{story}\n  {found[0].__name__}: {first_breach(story, found[:1])[1]}"
    return None
