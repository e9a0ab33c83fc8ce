"""Commands in processes of their own, which a test may kill, starve or run side by side."""

import os
import random
import resource
import signal
import sys
from multiprocessing import get_context

from ledger.stores.postgres import PostgresStore
from ledger.stores.sqlite import SQLiteStore

PATIENCE = 120
"""Seconds after which a test gives up on a process."""
EXDATE = (sys.executable, "-c", "from cli.main import main; main()")

# Forking from a server that has imported everything makes a process cost next to nothing.
CONTEXT = get_context("forkserver")
CONTEXT.set_forkserver_preload(
    [
        __name__,
        "tests.desk",
        *(f"cli.commands.{name}" for name in ("announce", "backup", "importing", "publish")),
    ]
)


class Apart:
    """Runs commands at a desk in another process, after a mishap has been arranged there."""

    def __init__(self, desk, *commands, mishap=None):
        self._answers, sender = CONTEXT.Pipe(duplex=False)
        self._process = CONTEXT.Process(
            target=_work, args=(desk, commands, mishap, dict(os.environ), sender), daemon=True
        )
        self._process.start()
        sender.close()

    def is_running(self):
        return not self._answers.poll()

    def outcomes(self):
        """One for each command; none if the process was killed."""
        assert self._answers.poll(PATIENCE), "the process hangs"
        try:
            return self._answers.recv()
        except EOFError:
            self._process.join(PATIENCE)
            assert self._process.exitcode == -signal.SIGALRM
            return []
        finally:
            self._answers.close()
            self._process.join(PATIENCE)


def _work(desk, commands, mishap, environment, sender):
    os.environ.update(environment)
    if mishap:
        mishap()
    outcomes = [desk.run(*command) for command in commands]
    signal.setitimer(signal.ITIMER_REAL, 0)
    sender.send(outcomes)


def moments():
    """Ever later ones, so that mishaps fall all through a write, however fast the machine."""
    rng, seconds = random.Random(8), 0.0005
    while seconds < 60:
        yield seconds
        seconds *= rng.uniform(1.2, 2)


def killed_after(seconds):
    """The kernel ends the process, with no clean-up, this long after it begins to write."""
    _alarm_in_writes(seconds, outlasts_the_write=True)


def interrupted_after(seconds):
    """Ctrl-C, this long into a write."""
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    _alarm_in_writes(seconds, outlasts_the_write=False)


def _alarm_in_writes(seconds, outlasts_the_write):
    def timed(write):
        def write_against_the_clock(*arguments):
            signal.setitimer(signal.ITIMER_REAL, seconds)
            written = write(*arguments)
            if not outlasts_the_write:
                signal.setitimer(signal.ITIMER_REAL, 0)
            return written

        return write_against_the_clock

    for store in (SQLiteStore, PostgresStore):
        store.append, store.create = timed(store.append), timed(store.create)


def files_limited_to(size):
    """Writing past this many bytes of a file fails, as on a full disk."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
