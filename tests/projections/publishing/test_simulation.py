"""A desk that works at random, checked at every step by a simple model and a cache-free replay."""

import random
import re
from collections import Counter
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from ledger.drafts import Draft
from ledger.events.actions import ActionRecord
from ledger.events.control import Withdrawal
from ledger.events.market import Closes, Quote
from ledger.recording import record
from projections.corrections.differences import wrong_days
from projections.corrections.restatements import restatements
from projections.decisions.corrections import let_stand, restate
from projections.decisions.publish import publish
from projections.published import published_closes
from projections.replay.checkpoints import Checkpoints
from projections.series import series
from rules.actions.terms import Action
from rules.calendars import Calendar
from rules.problems import Refusal
from tests.projections.publishing.market import MON, definition, launch

SEEDS = (2024,)
STEPS = 300
BASE_DATE = "2024-03-21"
"""Near the end of a quarter, so that checkpoints are soon made, used and spoiled."""
MATERIALITY_BP = 5
VARIANTS = ("price", "gross")


def cents(level):
    return int(Fraction(level) * 100 + Fraction(1, 2))


def in_cents(closes):
    return {close.date: tuple(cents(mark.level) for mark in close.books) for close in closes}


class Model:
    """The index as a chain of returns in exact fractions, and what was said about each day."""

    def __init__(self):
        self.closes = {date.fromisoformat(BASE_DATE): {"A": 100, "B": 50}}
        self.actions = {}
        self.rebases = {}
        self.published = {}
        self.stood = {}

    def levels(self):
        shares, found = {"A": Fraction(8), "B": Fraction(24)}, {}
        levels, before = [Fraction(1000)] * 2, next(iter(self.closes.values()))
        for day, closes in self.closes.items():
            levels = self.rebases.get(day, levels)
            due = [action for action in self.actions.values() if action.ex_date == day]
            value = sum(shares[security] * before[security] for security in shares)
            paid = sum(shares[a.security] * Fraction(a.amount) for a in due if a.amount)
            for split in (action for action in due if action.new):
                shares[split.security] *= Fraction(split.new) / Fraction(split.old)
            now = sum(shares[security] * closes[security] for security in shares)
            found[day] = levels = [levels[0] * now / value, levels[1] * now / (value - paid)]
            before = closes
        return found

    def wrong(self):
        """The undecided days, each with its right levels."""
        right = self.levels()
        return {
            day: right[day]
            for day, levels in self.published.items()
            if levels != right[day] and self.stood.get(day) != list(map(cents, right[day]))
        }

    def differences(self):
        return [
            (day, variant, cents(was), cents(now))
            for day, right in self.wrong().items()
            for variant, was, now in zip(VARIANTS, self.published[day], right, strict=True)
            if cents(was) != cents(now)
        ]


class Simulation:
    def __init__(self, journal, seed):
        self.journal, self.random, self.model = journal, random.Random(seed), Model()
        self.seen = Counter()

    def record(self, fact):
        record(self.journal, lambda view: [Draft(fact, supersedes=True)], reason="simulated")

    def recent_day(self):
        return self.random.choice(list(self.model.closes)[-self.random.choice((3, 10, 99)) :])

    def set_closes(self, day, closes):
        self.model.closes[day] = self.model.closes.get(day, {}) | closes
        self.record(Closes.of(day, {s: Quote(Decimal(close)) for s, close in closes.items()}))

    def new_day(self):
        day = Calendar("weekdays").shift(max(self.model.closes), 1)
        self.set_closes(day, {"A": self.random.randint(90, 110), "B": self.random.randint(45, 55)})

    def correct_a_close(self):
        self.set_closes(self.recent_day(), {"A": self.random.randint(90, 110)})

    def announce_or_amend(self):
        pick = self.random.choice
        is_split, day = pick((True, False, False)), self.recent_day()
        terms = {"new": Decimal(pick((9, 11))), "old": Decimal(10)}
        if day > min(self.model.closes):
            action = Action(
                id=f"CA{self.random.randrange(25)}",
                type="split" if is_split else "cash_dividend",
                security=pick("AB"),
                ex_date=day,
                **terms if is_split else {"amount": Decimal(pick(("0.0001", "0.01", "1.5")))},
            )
            self.model.actions[action.id] = action
            self.record(ActionRecord(action))

    def cancel(self):
        if self.model.actions:
            action = self.model.actions.pop(self.random.choice(sorted(self.model.actions)))
            self.record(Withdrawal("action", action.id))

    def publish(self):
        model = self.model
        outcome = publish(self.journal, ["X"], accept_all=True, reason="simulated")
        sizes = (abs(Fraction(now - was, was)) * 10_000 for *_, was, now in model.differences())
        assert bool(outcome.stopped) == (max(sizes, default=0) > MATERIALITY_BP)
        self.seen["stopped" if outcome.stopped else "published"] += 1
        if not outcome.stopped:
            model.published = model.levels() | model.published

    def restate(self):
        model, first = self.model, self.random.choice((None, None, self.recent_day()))
        days = {day: right for day, right in model.wrong().items() if day >= (first or day)}
        if any(Calendar("weekdays").shift(day, 1) in model.rebases for day in days):
            with pytest.raises(Refusal, match="break the series"):
                restate(self.journal, ["X"], "simulated", first=first)
            return
        restate(self.journal, ["X"], "simulated", first=first)
        model.published |= days
        model.stood = {day: levels for day, levels in model.stood.items() if day not in days}
        self.seen["restated"] += bool(days)

    def let_stand(self):
        model, wrong = self.model, self.model.wrong()
        last = max(model.published, default=None)
        visible = {day for day, *_ in model.differences()}
        rebase = last in visible and self.random.random() < 0.3
        let_stand(self.journal, ["X"], "simulated", rebase=rebase)
        model.stood |= {day: list(map(cents, right)) for day, right in wrong.items()}
        if rebase:
            model.rebases[Calendar("weekdays").shift(last, 1)] = model.published[last]
        self.seen["rebased" if rebase else "stood"] += bool(wrong)

    def delete_the_cache(self):
        path = self.journal.store.cache_path
        for file in path.parent.glob(f"{path.name}*"):
            file.unlink()

    def step(self):
        moves = {
            self.new_day: 4,
            self.publish: 5,
            self.correct_a_close: 1,
            self.announce_or_amend: 3,
            self.cancel: 1,
            self.restate: 3,
            self.let_stand: 2,
            self.delete_the_cache: 1,
        }
        [move] = self.random.choices(list(moves), list(moves.values()))
        move()
        return move


def answers(view):
    """The calculated closes, the published ones, and the undecided differences."""
    differences = [
        (wrong.day, gap.book[0], cents(gap.was), cents(gap.now))
        for wrong in wrong_days(view, "X")
        for gap in wrong.gaps()
        if not wrong.stands
    ]
    return list(series(view, "X")), list(published_closes(view, "X")), differences


def require_agreement(view, model):
    levels, published, differences = found = answers(view)
    assert levels == list(series(view, "X", checkpoints=Checkpoints.in_memory()))
    for closes, expected in ((levels, model.levels()), (published, model.published)):
        assert in_cents(closes) == {day: tuple(map(cents, of)) for day, of in expected.items()}
    assert differences == sorted(model.differences(), key=lambda row: row[0])
    return found


def require_causes_that_add_up(view):
    for row in restatements(view, "X"):
        assert row.entries
        if parts := re.findall(r" ([+-][\d.]+) bp", row.cause):
            assert abs(sum(map(Decimal, parts)) - row.difference_bp) <= len(parts) * Decimal("1e-4")


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_desk_agrees_with_the_model_and_never_changes_a_vintage(desk, seed):
    limits = f"[publication]\nmateriality_bp = {MATERIALITY_BP}"
    launch(
        desk,
        [100],
        index=definition(variants='["price", "gross"]', more=limits).replace(MON, BASE_DATE),
        baskets=f"index,effective,security,shares\nX,{BASE_DATE},A,8\nX,{BASE_DATE},B,24",
        prices=f"date,security,close\n{BASE_DATE},A,100\n{BASE_DATE},B,50",
    )
    vintages = {}
    with desk.journal() as journal:
        simulation = Simulation(journal, seed)
        for step in range(STEPS):
            move, view = simulation.step(), journal.view()
            if view.entry not in vintages or move == simulation.delete_the_cache:
                vintages[view.entry] = require_agreement(view, simulation.model)
            if step % 10 == 9:
                earlier = simulation.random.choice(list(vintages))
                assert answers(journal.view(earlier)) == vintages[earlier]
                require_causes_that_add_up(view)
        for entry, (_, published, _) in vintages.items():
            assert list(published_closes(journal.view(entry), "X")) == published
    assert set(+simulation.seen) == {"published", "stopped", "restated", "stood", "rebased"}
    desk.ok("verify")
