"""Spreads the work on many indices over processes or a Dask cluster.

Workers only read, and only up to one fixed entry, so any part of the work can be run twice or on
any machine and give the same answer. Whoever asked for the work appends what comes of it.
"""

import atexit
import gc
import os
import signal
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager, suppress
from functools import cache
from logging import CRITICAL
from threading import Thread
from typing import TYPE_CHECKING, TypeVar

from attrs import field, frozen

from ledger.journal import Journal
from ledger.progress import report_progress
from ledger.view import View
from rules.problems import Refusal

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

_T = TypeVar("_T")
Step = Callable[[View, Sequence[str]], Mapping[str, _T]]
"""Works out something for each of some indices. It and its results must be picklable."""

_MOST_IN_A_TASK = 100
"""Indices that share one decoding of the closes. More would save little, and cost memory."""
_ATTEMPTS = 3
_CONNECT_SECONDS = 10
_NOTHING_RECORDED = "Nothing was recorded."


@frozen
class Workers:
    """Who does the work: this process, `jobs` local processes, or a Dask scheduler's cluster."""

    jobs: int = 1
    scheduler: str | None = None

    def __attrs_post_init__(self) -> None:
        if self.jobs < 1:
            raise Refusal.because(f"--jobs cannot be {self.jobs}", "Give --jobs 1 or more.")
        if self.jobs > 1 and self.scheduler:
            raise Refusal.because(
                "--jobs and --scheduler cannot be used together", "Give one or the other."
            )


THIS_PROCESS = Workers()


def spread(
    view: View, step: Step[_T], indices: Sequence[str], workers: Workers = THIS_PROCESS
) -> dict[str, _T]:
    """The step's results, in the order of `indices` whoever worked them out."""
    is_alone = not workers.scheduler and min(workers.jobs, len(indices)) <= 1
    found: dict[str, _T] = {}
    if is_alone or view.is_hypothetical or not indices:
        for group in _groups(indices, 1):
            found |= step(view, group)
    else:
        found = _gathered(_ViewAddress.of(view), step, indices, workers)
    return {index: found[index] for index in indices if index in found}


@frozen
class _ViewAddress:
    """What a worker needs to open the same view, and to be sure that it is the same."""

    location: str = field(repr=False)  # Dask logs the arguments of a task that fails.
    entry: int
    hash: str
    version: str

    @classmethod
    def of(cls, view: View) -> "_ViewAddress":
        return cls(view.store.location, view.entry, view.read(view.entry).hash, _version())

    def run(self, step: Step[_T], group: Sequence[str]) -> Mapping[str, _T]:
        if self.version != _version():
            raise Refusal.because(
                f"a worker runs Exdate {_version()}, and this is {self.version}",
                "Install the same version on every worker.",
            )
        with Journal.open(self.location) as journal:
            view = journal.view().earlier(self.entry)
            if view.read(view.entry).hash != self.hash:
                raise Refusal.because(
                    f"a worker finds another ledger at {journal.store.name}",
                    "Use a PostgreSQL ledger at an address that means the same to every worker.",
                )
            return step(view, group)


def _gathered(
    address: _ViewAddress, step: Step[_T], indices: Sequence[str], workers: Workers
) -> dict[str, _T]:
    found: dict[str, _T] = {}
    left = indices
    for _ in range(_ATTEMPTS):
        jobs = min(workers.jobs, len(left))
        started = _cluster(workers.scheduler) if workers.scheduler else _processes(jobs)
        # One dead process breaks a whole local pool. A Dask cluster recovers by itself.
        with suppress(BrokenExecutor), started as (executor, count):
            # Not `map`: it cancels tasks, and a pool of Python 3.11 that then breaks trips on them.
            tasks = [(s, executor.submit(address.run, step, s)) for s in _groups(left, count)]
            for group, task in tasks:
                found |= task.result()
                left = left[len(group) :]
                report_progress("Indices", len(indices) - len(left), len(indices))
            return found
    raise Refusal.because(
        f"worker processes died {_ATTEMPTS} times, perhaps for lack of memory",
        f"{_NOTHING_RECORDED} Try again with fewer --jobs. A script of your own needs the guard "
        '`if __name__ == "__main__":`.',
    )


def _groups(indices: Sequence[str], workers: int) -> list[Sequence[str]]:
    """Groups of neighbouring indices, nearly equal in size, and equally many for each worker."""
    rounds = -(-len(indices) // (workers * _MOST_IN_A_TASK))
    count = min(len(indices), workers * rounds)
    return [
        indices[n * len(indices) // count : (n + 1) * len(indices) // count] for n in range(count)
    ]


@contextmanager
def _processes(count: int) -> Iterator[tuple[Executor, int]]:
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    context = get_context("spawn")  # A fork would share this process's database connection.
    parent, own_end = context.Pipe(duplex=False)
    setting = (parent, gc.get_threshold()[0])
    with parent, own_end, ProcessPoolExecutor(count, context, _start_worker, setting) as pool:
        try:
            yield pool, count
        except BaseException:
            own_end.close()
            raise


def _start_worker(parent: "Connection", collection_threshold: int) -> None:
    """It looks for cycles as seldom as its parent, and not at all on its way out."""
    gc.set_threshold(collection_threshold)
    atexit.register(gc.freeze)
    _exit_with(parent)


def _exit_with(parent: "Connection") -> None:
    """End this worker as soon as its command gives up, is interrupted or dies."""

    def watch() -> None:
        parent.poll(None)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    try:
        from distributed import Client
        from distributed.utils import silence_logging_cmgr
    except ImportError:
        raise Refusal.because(
            "--scheduler needs Dask, which is not installed",
            "Install Exdate with its extra: pip install '.[dask]' in its folder. Or use --jobs.",
        ) from None
    try:
        with (
            silence_logging_cmgr(CRITICAL),  # It would log a traceback for what it also raises.
            Client(address, timeout=_CONNECT_SECONDS, set_as_default=False) as client,
        ):
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
            executor = client.get_executor(pure=False)
            yield executor, max(1, len(client.nthreads()))
    except Refusal:
        raise
    except Exception as error:  # Dask passes on whatever a network or a worker raised.
        raise Refusal.because(
            f"the Dask cluster at {address} failed: {str(error) or type(error).__name__}",
            f"{_NOTHING_RECORDED} Check that the scheduler runs, and has workers with Exdate.",
        ) from error


@cache
def _version() -> str:
    from importlib.metadata import version

    return version("exdate")
