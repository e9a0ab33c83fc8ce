import os
from urllib.parse import urlsplit
from uuid import uuid4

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
    return _started(tmp_path)


@pytest.fixture(scope="session")
def postgres_server():
    """A superuser's connection to the throwaway server that `.ci/with-postgres` starts."""
    url = os.environ.get("EXDATE_TEST_POSTGRES")
    if not url:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("needs a PostgreSQL server: run `.ci/with-postgres make test`")
    import psycopg

    with psycopg.connect(url, autocommit=True) as server:
        yield server


@pytest.fixture
def postgres_url(postgres_server, tmp_path, monkeypatch):
    """An empty database of this test's own."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user-cache"))
    database = f"exdate_{uuid4().hex}"
    postgres_server.execute(f"CREATE DATABASE {database}")
    yield urlsplit(os.environ["EXDATE_TEST_POSTGRES"])._replace(path=f"/{database}").geturl()
    postgres_server.execute(f"DROP DATABASE {database} WITH (FORCE)")


@pytest.fixture(params=["sqlite", "postgres"])
def location(request, tmp_path):
    """A place with no ledger yet. The test runs once on each store."""
    if request.param == "postgres":
        return request.getfixturevalue("postgres_url")
    return str(tmp_path / "either.db")


@pytest.fixture
def postgres_desk(tmp_path, postgres_url):
    return _started(tmp_path / "postgres-desk", postgres_url)


@pytest.fixture
def any_desk(tmp_path, location):
    """Like `desk`, but the test runs once on each store."""
    return _started(tmp_path / "any-desk", location)


def _started(folder, location=None):
    folder.mkdir(exist_ok=True)
    desk = Desk(folder, location)
    desk.ok("init")
    return desk
