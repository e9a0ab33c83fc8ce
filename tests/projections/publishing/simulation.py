"""The moves of a desk that works at random. Each is made on the ledger and on the model."""

import random
import re
import shlex
from collections import Counter
from contextlib import chdir
from decimal import Decimal
from fractions import Fraction

import pytest
from attrs import Factory, evolve, frozen

from ledger.drafts import Draft
from ledger.events.actions import ActionRecord
from ledger.events.control import Withdrawal
from ledger.events.market import Closes, Quote
from ledger.recording import record
from projections import api
from rules.actions.terms import Action
from tests.desk import Desk
from tests.ledger.integrity.records import tamper
from tests.projections.publishing.model import BASE_DATE, END, FOUR_EYES, WEEKDAYS, Claim, Model

MATERIALITY_BP = 5
WHY = "simulated"


@frozen
class Batch:
    """What one command changes, and what held under those keys when it was given."""

    changes: dict
    before: dict
    undoes: int | None = None

    def is_overtaken(self, model):
        return any(
            model.facts.get(at) not in (self.before[at], self.changes[at]) for at in self.changes
        )

    def has(self, *kinds):
        return any(kind in kinds for kind, _ in self.changes)


@frozen
class State:
    """All that the simulation knows at one entry. An earlier backup brings an earlier one back."""

    model: Model
    recorded: dict = Factory(dict)
    """The batches that took effect, by first entry."""
    waiting: dict = Factory(dict)
    is_misstated: bool = False
    """Whether a day was ever published over damage."""


class Simulation:
    def __init__(self, desk, seed):
        self.desk, self.random, self.seen = desk, random.Random(seed), Counter()
        self.journal = desk.journal()
        self.state = State(
            Model({("close", (BASE_DATE, "A")): 100, ("close", (BASE_DATE, "B")): 50})
        )
        self.history = {self.journal.head(): self.state}
        self.audit_file = desk.folder / "audit"
        self.moves_files = (self.delete_the_cache, self.restore_a_backup, self.recover_from_damage)

    @property
    def model(self):
        return self.state.model

    def step(self):
        moves = {
            self.new_day: 10,
            self.publish: 10,
            self.correct_a_close: 2,
            self.announce_or_amend: 6,
            self.cancel: 2,
            self.restate: 6,
            self.let_stand: 4,
            self.undo: 10,
            self.terminate: 1,
            self.switch_four_eyes: 5 if FOUR_EYES in self.model.facts else 1,
            self.decide_a_proposal: 20 * len(self.state.waiting),
            self.delete_the_cache: 1,
            self.restore_a_backup: 1,
            self.recover_from_damage: 2,
        }
        [move] = self.random.choices(list(moves), list(moves.values()))
        move()
        self.history[self.journal.head()] = self.state
        return move

    # Recording

    def note(self, receipt, changes, undoes=None):
        """Follow a write in the model: now, or when it is approved."""
        if receipt.entries:
            assert receipt.awaits_approval == (FOUR_EYES in self.model.facts)
            batch = Batch(changes, {at: self.model.facts.get(at) for at in changes}, undoes)
            number = receipt.entries[0].number
            if receipt.awaits_approval:
                self.state = evolve(self.state, waiting=self.state.waiting | {number: batch})
            else:
                self.take_effect(number, batch)

    def take_effect(self, number, batch):
        batch = evolve(batch, before={at: self.model.facts.get(at) for at in batch.changes})
        recorded = self.state.recorded | {number: batch}
        self.state = evolve(self.state, model=self.model.after(batch.changes), recorded=recorded)

    def record(self, fact, changes):
        plan = [Draft(fact, supersedes=True)]
        self.note(record(self.journal, lambda view: plan, reason=WHY), changes)

    def recent(self, things):
        return self.random.choice(list(things)[-self.random.choice((1, 3, 10, 99)) :])

    def set_closes(self, day, **closes):
        fact = Closes.of(day, {name: Quote(Decimal(close)) for name, close in closes.items()})
        self.record(fact, {("close", (day, name)): close for name, close in closes.items()})

    def new_day(self):
        day = WEEKDAYS.shift(self.model.days()[-1], 1)
        self.set_closes(day, A=self.random.randint(90, 110), B=self.random.randint(45, 55))

    def correct_a_close(self):
        self.set_closes(self.recent(self.model.days()), A=self.random.randint(90, 110))

    def announce_or_amend(self):
        pick = self.random.choice
        is_split, day = pick((True, False, False)), self.recent(self.model.days())
        terms = {"new": Decimal(pick((9, 11))), "old": Decimal(10)}
        if day > BASE_DATE:
            action = Action(
                id=f"CA{self.random.randrange(25)}",
                type="split" if is_split else "cash_dividend",
                security=pick("AB"),
                ex_date=day,
                **terms if is_split else {"amount": Decimal(pick(("0.0001", "0.01", "1.5")))},
            )
            self.record(ActionRecord(action), {("action", action.id): action})

    def cancel(self):
        if actions := sorted(self.model.of("action")):
            name = self.random.choice(actions)
            self.record(Withdrawal("action", name), {("action", name): None})

    # Deciding

    def claims(self, kind, days):
        head = self.journal.head()
        return {(kind, day): Claim(levels, head) for day, levels in days.items()}

    def publish(self, model=None):
        model = model or self.model
        due = model.unpublished()
        changes = self.claims("published", due)
        outcome = api.publish(self.journal, ["X"], accept_all=True, reason=WHY)
        is_material = any(
            not (was and now) or abs(Fraction(now - was, was)) * 10_000 > MATERIALITY_BP
            for *_, was, now in model.differences()
        )
        if not self.state.waiting:
            assert bool(outcome.stopped) == is_material
        if outcome.published:
            assert (outcome.published, is_material) == ({"X": list(due)}, False)
            for batch in self.state.waiting.values():
                if (approved := model.after(batch.changes)).has_every_close():
                    assert all(approved.levels().get(day) == due[day] for day in due)
        else:
            assert outcome.stopped or outcome.waiting or not due
        self.seen["stopped" if outcome.stopped else "published"] += bool(due)
        self.note(outcome.receipt, changes if outcome.published else {})

    def a_decision_waits(self):
        return any(batch.has("published", "stood") for batch in self.state.waiting.values())

    def restate(self):
        model, first = self.model, self.random.choice((None, None, self.recent(self.model.days())))
        days = {day: right for day, right in model.wrong().items() if day >= (first or day)}
        if self.a_decision_waits():
            return
        if any(WEEKDAYS.shift(day, 1) in model.of("rebase") for day in days):
            with pytest.raises(api.Refusal, match="break the series"):
                api.restate(self.journal, ["X"], WHY, first=first)
            return
        changes = self.claims("published", days)
        changes |= {("published", day): None for day, right in days.items() if not right}
        self.note(api.restate(self.journal, ["X"], WHY, first=first).receipt, changes)
        self.seen["restated"] += bool(days)

    def let_stand(self):
        model, wrong = self.model, self.model.wrong()
        if self.a_decision_waits():
            return
        last, changes = max(model.published(), default=None), self.claims("stood", wrong)
        visible = {day for day, *_ in model.differences()}
        rebase = last in visible and self.random.random() < 0.3
        if rebase:
            changes["rebase", WEEKDAYS.shift(last, 1)] = model.published()[last]
        self.note(api.let_stand(self.journal, ["X"], WHY, rebase=rebase).receipt, changes)
        self.seen["rebased" if rebase else "stood"] += bool(wrong)

    def terminate(self):
        last_day = WEEKDAYS.shift(self.model.days()[-1], self.random.randint(-2, 2))
        if last_day < max(self.model.published(), default=BASE_DATE):
            with pytest.raises(api.Refusal, match=r"cannot end on|starts only on"):
                api.terminate(self.journal, "X", last_day, WHY)
            return
        self.note(api.terminate(self.journal, "X", last_day, WHY), {END: last_day})
        self.seen["terminated"] += 1

    # Taking back

    def undo(self):
        recorded = self.state.recorded
        endings = [n for n, batch in recorded.items() if batch.changes.get(END)]
        if END in self.model.facts and self.random.random() < 0.7:
            self.take_back(endings[-1])  # Or an index would stay ended for most of the run.
        elif recorded:
            # Decisions are few among the batches, so they are picked by kind as well.
            kind = self.random.choice(("stood", "published", None, None, None))
            self.take_back(self.recent([n for n, b in recorded.items() if b.has(kind)] or recorded))

    def take_back(self, number):
        """If the undo is refused, the later batch that it names is tried in its place."""
        model, batch = self.model, self.state.recorded[number]
        changes = {
            at: was
            for at, was in batch.before.items()
            if was not in (batch.changes[at], model.facts.get(at))
        }
        if not model.after(changes).has_every_close():
            return  # The model does not carry prices.
        head = self.journal.head()
        receipt, refusal = attempt(api.undo, self.journal, number, WHY)
        if refusal:
            assert self.journal.head() == head
            later = [b for n, b in self.state.recorded.items() if n > number]
            assert (
                batch.is_overtaken(model)
                or any(other.undoes == number for other in later)
                or (later and batch.has("published", "end"))
                or (self.is_a_redo(batch) and batch.has("published"))
            ), refusal
            self.seen["undo refused"] += 1
            if named := re.findall(r"first, with `exdate undo (\d+)", str(refusal)):
                self.take_back(max(n for n in self.state.recorded if n <= int(named[0])))
            return
        assert not batch.is_overtaken(model)
        if self.is_a_redo(batch):
            for (kind, day), claim in changes.items():
                assert (
                    kind != "published"
                    or not claim
                    or claim.levels == model.after(changes).levels()[day]
                )
        self.note(receipt, changes, undoes=number)
        for kind in {kind for kind, _ in changes} & {"close", "published", "stood", "end"}:
            self.seen[f"undid {kind}"] += 1

    def is_a_redo(self, batch):
        """Whether to undo a batch would bring back what a command first recorded."""
        return bool(batch.undoes) and not self.is_a_redo(self.state.recorded[batch.undoes])

    # Four eyes

    def switch_four_eyes(self):
        if not self.state.waiting:
            is_wanted = FOUR_EYES not in self.model.facts
            receipt = api.set_four_eyes(self.journal, is_wanted, reason=WHY)
            self.note(receipt, {FOUR_EYES: is_wanted or None})

    def decide_a_proposal(self):
        waiting = dict(self.state.waiting)
        number = self.random.choice(list(waiting))
        batch = waiting.pop(number)
        is_fresh = (
            not waiting
            and self.journal.view().read(number).envelope.batch_end == self.journal.head()
        )
        self.state = evolve(self.state, waiting=waiting)
        if self.model.after(batch.changes).has_every_close() and self.random.random() < 0.85:
            with self.desk.journal("analyst") as second:
                receipt, refusal = attempt(api.approve, second, number)
            assert not (refusal and is_fresh), refusal
            if not refusal:
                assert not batch.is_overtaken(self.model)
                self.take_effect(receipt.entries[0].number, batch)
                self.require_right_when_approved(batch)
                self.seen["approved"] += 1
                return
        api.reject(self.journal, number, WHY)
        self.seen["rejected"] += 1

    def require_right_when_approved(self, batch):
        right = self.model.levels()
        for (kind, day), claim in batch.changes.items():
            if kind in ("published", "stood") and claim and not batch.undoes:
                assert claim.levels == right.get(day, [])

    # Files

    def delete_the_cache(self):
        path = self.journal.store.cache_path
        for file in path.parent.glob(f"{path.name}*"):
            file.unlink()

    def restore_a_backup(self):
        """In the same place, and beside the cache of what came after."""
        entry = self.random.choice(sorted(self.history)[-5:])
        api.export(self.journal, self.desk.folder / "saved.jsonl", known_at=entry)
        self.journal.close()
        api.restore(self.desk.folder / "saved.jsonl", self.desk.folder / "restored.db")
        self.work_on_the_restored_ledger()
        assert self.journal.head() == entry
        self.seen["restored"] += 1

    def recover_from_damage(self):
        """The lookup hides a new dividend. A day may be published without it before the audit."""
        day, without = self.model.days()[-1], self.model
        if day == BASE_DATE or FOUR_EYES in without.facts:
            return
        name = f"HIDDEN{self.journal.head()}"
        action = Action(id=name, type="cash_dividend", security="A", ex_date=day, amount=Decimal(2))
        self.record(ActionRecord(action), {("action", name): action})
        stray = f"(-1, 'stray', 'x', {self.journal.head()})"
        tamper(self.desk, f"INSERT INTO lookup (entry, kind, key, replaces) VALUES {stray}")
        self.publish(without)
        if day in self.model.published() and day not in without.published():
            self.state = evolve(self.state, is_misstated=True)
            self.seen["misstated"] += 1
        self.history[self.journal.head()] = self.state
        self.journal.close()
        with chdir(self.desk.folder):
            *steps, _ = advice(self.desk)
            for step in steps:
                self.desk.ok(*step)
        self.work_on_the_restored_ledger()
        self.seen["recovered"] += 1

    def work_on_the_restored_ledger(self):
        folder = self.desk.folder
        (folder / "saved.jsonl").unlink()
        (folder / "restored.db").replace(self.desk.location)
        self.journal = self.desk.journal()
        head = self.journal.head()
        if head < max(self.history):
            self.audit_file.unlink(missing_ok=True)  # Its seal may be of what was lost.
        self.history = {entry: state for entry, state in self.history.items() if entry <= head}
        self.state = self.history[head]


def attempt(command, *arguments):
    """The command's result and its refusal, one of which is None."""
    try:
        return command(*arguments), None
    except api.Refusal as refusal:
        return None, refusal


def advice(desk):
    """The commands that an audit names, which are none if it is clean."""
    outcome = desk.run("verify")
    named = re.findall(r"`exdate ([^`]*)`", outcome.err) if outcome.status else []
    assert bool(named) == bool(outcome.status), outcome.err
    return [shlex.split(command) for command in named]


def require_a_way_back(desk, folder):
    """On a copy of the ledger, the audit's advice is followed until the audit is clean."""
    folder.mkdir()
    desk.ok("export", folder / "saved.jsonl")
    copy = Desk(folder)
    copy.ok("restore", folder / "saved.jsonl")
    for row in copy.rows("approvals list"):
        copy.ok("approvals", "reject", row["proposal"], "--reason", WHY)
    for command in advice(copy):
        outcome = copy.run(*command)
        if outcome.status and command[0] == "restate":
            assert "Let it stand" in outcome.err
            copy.ok("stand", *command[1:])
        for row in copy.rows("approvals list"):
            copy.ok("approvals", "approve", row["proposal"], actor="analyst")
    copy.ok("verify")
