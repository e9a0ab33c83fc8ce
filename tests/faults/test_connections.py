"""A connection to PostgreSQL that drops at the worst moments."""

import select
import socket
from contextlib import contextmanager
from threading import Event, Thread
from urllib.parse import urlsplit

import pytest

from tests.desk import Desk
from tests.faults.processes import PATIENCE
from tests.ledger.stores.test_contract import add, ids, security

SECURITIES = "security,currency\nA,EUR\nB,EUR"


@contextmanager
def relayed(desk, cut_at, *, delivered, comes_back=True):
    """The desk, through a relay on loopback that hangs up once, when the client sends `cut_at`."""
    url = urlsplit(desk.location)
    listener = socket.create_server(("127.0.0.1", 0))
    listener.settimeout(PATIENCE)
    address = f"{url.netloc.rpartition('@')[0]}@127.0.0.1:{listener.getsockname()[1]}"
    was_cut = Event()

    def relay():
        with (
            listener.accept()[0] as client,
            socket.create_connection((url.hostname, url.port)) as server,
        ):
            while ready := select.select([client, server], [], [], PATIENCE)[0]:
                if not (data := ready[0].recv(65536)):
                    return
                if ready[0] is client and cut_at in data and not was_cut.is_set():
                    was_cut.set()
                    server.sendall(data if delivered else b"")
                    if not comes_back:
                        listener.close()
                    return
                (server if ready[0] is client else client).sendall(data)

    def serve():
        with listener:
            for _ in range(2 if comes_back else 1):
                relay()

    thread = Thread(target=serve, daemon=True)
    thread.start()
    in_clear = "sslmode=disable&gssencmode=disable"
    yield Desk(desk.folder, url._replace(netloc=address, query=in_clear).geturl())
    thread.join(PATIENCE)
    assert was_cut.is_set()


@pytest.mark.parametrize(
    ("cut_at", "delivered"),
    [(b"FROM lookup", True), (b"COPY lookup", True), (b"COMMIT", False), (b"COMMIT", True)],
    ids=["while checking", "in mid-batch", "before the commit", "after the commit"],
)
def test_the_batch_is_recorded_once_and_acknowledged(postgres_desk, cut_at, delivered):
    with relayed(postgres_desk, cut_at, delivered=delivered) as desk:
        assert "Recorded as entries 2 to 3" in desk.load(securities=SECURITIES).err
    assert postgres_desk.head() == 3
    postgres_desk.ok("verify")


@pytest.mark.parametrize("delivered", [False, True])
def test_with_the_server_gone_the_message_does_not_guess(postgres_desk, delivered):
    with relayed(postgres_desk, b"COMMIT", delivered=delivered, comes_back=False) as desk:
        outcome = desk.run("import", desk.write(securities=SECURITIES))
    assert outcome.status == 1
    assert "all of its entries or none" in outcome.err
    assert "Nothing was recorded" not in outcome.err
    postgres_desk.ok("import", postgres_desk.folder / "input-1")
    assert postgres_desk.head() == 3


def test_an_open_ledger_outlives_the_end_of_its_session(postgres_desk, postgres_server):
    with postgres_desk.journal() as journal:
        add(journal, security("A"))
        [(session,)] = journal.store.select("SELECT pg_backend_pid()")
        postgres_server.execute("SELECT pg_terminate_backend(%s, 10000)", [session])
        add(journal, security("B"))
        assert ids(journal.view()) == ["A", "B"]
