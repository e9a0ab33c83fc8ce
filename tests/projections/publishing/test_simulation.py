"""A desk that works at random, checked at every step by a simple model and a cache-free replay.

To try more seeds, list them in EXDATE_TEST_SEEDS.
"""

import os
import re
from datetime import date
from decimal import Decimal

import pytest

from projections import api
from projections.corrections.differences import wrong_days
from projections.published import published_closes
from projections.replay.checkpoints import Checkpoints
from projections.series import series
from tests.projections.publishing.market import MON, definition, launch
from tests.projections.publishing.model import BASE_DATE, END, cents
from tests.projections.publishing.simulation import MATERIALITY_BP, Simulation, require_a_way_back

SEED = 2024
MORE_SEEDS = [int(seed) for seed in os.environ.get("EXDATE_TEST_SEEDS", "").split()]
STEPS = 300
EVERY_OUTCOME = {
    *("published", "stopped", "restated", "stood", "rebased", "terminated"),
    *("undid close", "undid published", "undid stood", "undid end", "undo refused"),
    *("approved", "rejected", "restored", "recovered", "misstated"),
}


def in_cents(closes):
    return {close.date: tuple(cents(mark.level) for mark in close.books) for close in closes}


def answers(view):
    """The calculated closes, the published ones, and the undecided differences."""
    differences = [
        (wrong.day, gap.book[0], gap.was and cents(gap.was), gap.now and cents(gap.now))
        for wrong in wrong_days(view, "X")
        for gap in wrong.gaps()
        if not wrong.stands
    ]
    return list(series(view, "X")), list(published_closes(view, "X")), differences


def require_agreement(view, state):
    model, rows = state.model, api.status(view)  # First, since it trusts the cache the most.
    levels, published, differences = found = answers(view)
    assert levels == list(series(view, "X", checkpoints=Checkpoints.in_memory()))
    for closes, expected in ((levels, model.levels()), (published, model.published())):
        assert in_cents(closes) == {day: tuple(map(cents, of)) for day, of in expected.items()}
    assert differences == model.differences()
    assert max(model.published(), default=date.min) <= model.facts.get(END, date.max)
    topics = [row.topic for row in rows]
    assert ("error" in topics, topics.count("approval")) == (bool(differences), len(state.waiting))
    return found


def require_causes_that_add_up(view, state):
    for row in api.restatements(view, "X"):
        assert row.entries or state.is_misstated
        if (parts := re.findall(r" ([+-][\d.]+) bp", row.cause)) and row.difference_bp is not None:
            assert abs(sum(map(Decimal, parts)) - row.difference_bp) <= len(parts) * Decimal("1e-4")


def require_a_clean_audit_within_reach(simulation, step):
    """Only a day that was published over damage may fail an audit."""
    if api.verify(simulation.journal, resume=simulation.audit_file).failures:
        assert simulation.state.is_misstated
        require_a_way_back(simulation.desk, simulation.desk.folder / f"copy-{step}")


@pytest.mark.parametrize("seed", [SEED, *MORE_SEEDS])
def test_a_random_desk_agrees_with_the_model_and_can_always_reach_a_clean_audit(desk, seed):
    limits = f"[publication]\nmateriality_bp = {MATERIALITY_BP}"
    launch(
        desk,
        [100],
        index=definition(variants='["price", "gross"]', more=limits).replace(MON, str(BASE_DATE)),
        baskets=f"index,effective,security,shares\nX,{BASE_DATE},A,8\nX,{BASE_DATE},B,24",
        prices=f"date,security,close\n{BASE_DATE},A,100\n{BASE_DATE},B,50",
    )
    simulation, vintages = Simulation(desk, seed), {}
    try:
        for step in range(STEPS):
            move, view = simulation.step(), simulation.journal.view()
            vintages = {entry: found for entry, found in vintages.items() if entry <= view.entry}
            if view.entry not in vintages or move in simulation.moves_files:
                found = require_agreement(view, simulation.state)
                assert vintages.setdefault(view.entry, found) == found
                require_a_clean_audit_within_reach(simulation, step)
            if step % 10 == 9:
                earlier = simulation.random.choice(list(vintages))
                assert answers(simulation.journal.view(earlier)) == vintages[earlier]
                require_causes_that_add_up(view, simulation.state)
        for entry, (_, published, _) in vintages.items():
            assert list(published_closes(simulation.journal.view(entry), "X")) == published
    finally:
        simulation.journal.close()
    require_a_way_back(desk, desk.folder / "last-copy")
    assert seed != SEED or set(+simulation.seen) == EVERY_OUTCOME
