from functools import partial

import pytest

from ledger.journal import Journal
from tests.rules.rulebooks.scenario import Scenario


@pytest.fixture
def index(tmp_path):
    """`index(rulebook, weighting, **settings)` starts a scenario in a ledger of its own."""
    with Journal.create(tmp_path / "scenario.db", "ops") as journal:
        yield partial(Scenario, journal)
