import pytest
from hypothesis import HealthCheck, settings

from tests.desk import Desk

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    desk.ok("init")
    return desk
