"""Runs whole processes, start-up included, and says what they cost."""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryFile

from attrs import frozen

ROOT = Path(__file__).parents[2]
_BYTES_IN_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


@frozen(order=True)
class Run:
    seconds: float
    cpu_seconds: float
    megabytes: float
    out: str

    def __add__(self, later):
        return Run(
            self.seconds + later.seconds,
            self.cpu_seconds + later.cpu_seconds,
            max(self.megabytes, later.megabytes),
            later.out,
        )


def run(*words):
    command = [str(word) for word in words]
    with TemporaryFile("w+") as out, TemporaryFile("w+") as err:
        start = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=out, stderr=err
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0), err.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(command)}\nended with {process.returncode}:\n{err.read(4000)}")
        megabytes = usage.ru_maxrss * _BYTES_IN_RSS_UNIT / 1e6
        # Only the end is kept: a child's peak memory counts from what this process holds.
        return Run(seconds, usage.ru_utime + usage.ru_stime, megabytes, out.read()[-4000:])


def exdate(ledger, *words):
    return run(
        Path(sys.executable).with_name("exdate"), "--ledger", ledger, "--actor", "ops", *words
    )


def through_the_api(*words):
    return run(sys.executable, "-m", "tests.benchmark.through_the_api", *words)
