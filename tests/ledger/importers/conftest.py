import pytest

from tests.ledger.importers.tray import TIDY, Tray


@pytest.fixture
def tray(desk):
    """A ledger that has the tidy securities and index, and nothing else."""
    desk.ok("import", TIDY / "securities.csv", TIDY / "index.toml")
    return Tray(desk)
