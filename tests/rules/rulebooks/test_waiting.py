"""What is still to come at the end of a quarter is still to come after its checkpoint."""

from datetime import timedelta

import pytest

from projections.replay.checkpoints import Checkpoints
from projections.replay.days import replay
from tests.rules.rulebooks.scenario import (
    june,
)

JULY_1, JULY_31 = (june(30) + timedelta(days=days) for days in (1, 31))


@pytest.mark.parametrize(
    ("rulebook", "kind", "terms"),
    [
        ("stoxx", "suspension", {"ex_date": june(27)}),
        ("stoxx", "takeover", {"other": "B", "new": 2, "old": 1, "suspended": True}),
        ("euronext", "rights", {"new": 2, "old": 1, "price": 10, "listing_date": JULY_1}),
        ("euronext", "spin_off", {"other": "C", "new": 1, "old": 2, "price": 16}),
        ("solactive", "bankruptcy", {"suspended": True}),
        ("solactive", "cash_dividend", {"amount": 2, "connect_reopens": JULY_1}),
    ],
)
def test_a_replay_from_a_checkpoint_gives_the_same_marks(index, rulebook, kind, terms):
    x = index(rulebook, base_date=june(25))
    is_announced = kind in ("takeover", "bankruptcy")
    x.announce(kind, **{"announced" if is_announced else "ex_date": june(27)} | terms)
    x.closes(june(27), A=None)
    x.closes(JULY_1, B=30)
    view, checkpoints = x.view(JULY_31), Checkpoints.in_memory()
    whole = [day.books for day in replay(view, ["X"], checkpoints=checkpoints)]
    assert checkpoints.state_before(view, "X", JULY_1).waiting
    resumed = [day.books for day in replay(view, ["X"], JULY_1, checkpoints=checkpoints)]
    assert resumed == whole[4:]
