"""Workers give the same bytes as one process, whatever happens to them."""

import logging
import os
import shutil
import socket
import sys
from datetime import UTC, datetime
from functools import partial

import pytest

from ledger.journal import Journal
from projections import parallel
from projections.parallel import Workers, spread
from rules.problems import Refusal
from tests.desk import Desk
from tests.faults.market import market, publication
from tests.faults.steps import dying, dying_once, refusing, whereabouts
from tests.ledger.stores.test_contract import add, security

INDICES = ["X", "B", "M", "A", "Q"]
TWO = Workers(jobs=2)


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    from distributed import LocalCluster

    folder = tmp_path_factory.mktemp("dask")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(folder))
        with LocalCluster(
            host="127.0.0.1",
            n_workers=2,
            threads_per_worker=1,
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=str(folder),
            silence_logs=logging.CRITICAL,
        ) as cluster:
            yield cluster.scheduler_address


@pytest.fixture(params=["--jobs", "--scheduler"])
def option(request):
    is_local = request.param == "--jobs"
    return request.param, "2" if is_local else request.getfixturevalue("scheduler")


@pytest.fixture
def view(desk):
    with desk.journal() as journal:
        yield journal.view()


@pytest.mark.parametrize("is_killed", [False, True], ids=["all well", "a worker killed"])
def test_workers_publish_the_same_bytes_as_one_process(desk, option, is_killed, monkeypatch):
    desk.load(**market(INDICES))
    alone = Desk(desk.folder, shutil.copy(desk.location, str(desk.folder / "alone.db")))
    monkeypatch.setattr("ledger.journal.now", lambda: datetime(2099, 1, 1, tzinfo=UTC))
    alone.ok(*publication("--all"))
    grave = desk.folder / "grave"
    if is_killed:
        monkeypatch.setattr(
            "projections.decisions.publish.spread",
            lambda view, step, *rest: spread(view, partial(dying_once, grave, step), *rest),
        )
    desk.ok(*publication("--all"), *option)
    assert grave.exists() == is_killed
    assert len(desk.rows("levels Q --published")) == 2 * 65  # Two variants, 13 weeks.
    assert desk.ok("seal").out == alone.ok("seal").out


def test_workers_publish_and_verify_a_postgresql_ledger(postgres_desk, option):
    postgres_desk.load(**market(INDICES))
    postgres_desk.ok(*publication("--all"), *option)
    assert postgres_desk.ok("verify", *option) == postgres_desk.ok("verify")


def test_workers_read_up_to_the_pinned_entry_and_answer_in_order(desk, view):
    with desk.journal() as journal:
        add(journal, security("LATER"))
    found = spread(view, whereabouts, INDICES, TWO)
    assert list(found) == INDICES
    assert {entry for entry, _ in found.values()} == {1}
    assert os.getpid() not in {process for _, process in found.values()}


def test_a_long_range_is_worked_through_a_share_at_a_time(view):
    indices = [f"I{n}" for n in range(250)]
    found = spread(view, lambda _, share: dict.fromkeys(share, len(share)), indices)
    assert list(found) == indices
    assert set(found.values()) == {83, 84}  # Three shares, of at most 100.


def test_a_refusal_reaches_the_desk_in_its_own_words(view, scheduler):
    with pytest.raises(Refusal) as refusal:
        spread(view, refusing, ["X"], Workers(scheduler=scheduler))
    assert str(refusal.value) == "entry 7: 1 cannot be calculated\n  Record a rate."


def test_a_worker_that_finds_another_ledger_at_the_same_place_refuses(view, scheduler, tmp_path):
    with Journal.create(tmp_path / "other.db", "analyst") as other:
        view.store.location = other.store.location
    with pytest.raises(Refusal, match="a worker finds another ledger"):
        spread(view, whereabouts, INDICES, Workers(scheduler=scheduler))


def test_a_worker_of_another_version_refuses(view, scheduler, monkeypatch):
    monkeypatch.setattr(parallel, "_version", lambda: "0.1")
    with pytest.raises(Refusal, match="Install the same version"):
        spread(view, whereabouts, INDICES, Workers(scheduler=scheduler))


def test_workers_that_keep_dying_are_given_up_on(view):
    with pytest.raises(Refusal, match="died 3 times"):
        spread(view, dying, INDICES, TWO)


def test_a_scheduler_that_is_not_there_is_named(view, monkeypatch):
    monkeypatch.setattr(parallel, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(Refusal, match=f"the Dask cluster at {address} failed"):
            spread(view, whereabouts, INDICES, Workers(scheduler=address))


def test_without_the_extra_the_message_says_what_to_install(view, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(Refusal, match=r"pip install '\.\[dask\]'"):
        spread(view, whereabouts, INDICES, Workers(scheduler="tcp://127.0.0.1:8786"))


@pytest.mark.parametrize("given", [{"jobs": 0}, {"jobs": 2, "scheduler": "tcp://127.0.0.1:8786"}])
def test_workers_that_make_no_sense_are_refused(given):
    with pytest.raises(Refusal, match="--jobs"):
        Workers(**given)
