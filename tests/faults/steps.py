"""Steps for `spread`. They live apart from their tests so that a worker imports little."""

import os
import signal
from contextlib import suppress

from rules.problems import Refusal


def whereabouts(view, indices):
    return dict.fromkeys(indices, (view.entry, os.getpid()))


def refusing(view, indices):
    raise Refusal.because(f"{len(indices)} cannot be calculated", "Record a rate.", "entry 7")


def dying(view, indices):
    os.kill(os.getpid(), signal.SIGKILL)


def dying_once(grave, step, view, indices):
    """The first worker to finish its share is killed before it can hand it in."""
    found = step(view, indices)
    with suppress(FileExistsError):
        grave.touch(exist_ok=False)
        dying(view, indices)
    return found
