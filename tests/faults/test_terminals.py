"""A closed pipe, and Ctrl-C."""

import os
import signal
import subprocess
from functools import partial

import pytest

from tests.desk import Desk
from tests.faults.market import market
from tests.faults.processes import EXDATE, PATIENCE, Apart, interrupted_after, moments
from tests.faults.test_killed import facts


@pytest.mark.parametrize("command", ["levels X", "export"])
def test_a_closed_pipe_ends_a_command_without_a_word(desk, command):
    desk.load(**market())
    reading, writing = os.pipe()
    os.close(reading)
    words = [*EXDATE, "--ledger", desk.location, *command.split()]
    ended = subprocess.run(words, stdout=writing, stderr=subprocess.PIPE, timeout=PATIENCE)
    os.close(writing)
    assert (ended.returncode, ended.stderr) == (141, b"")


def test_ctrl_c_in_a_write_leaves_all_or_nothing(any_desk, desk):
    command = ("import", desk.write(**market()))
    desk.ok(*command)
    for seconds in moments():
        [outcome] = Apart(any_desk, command, mishap=partial(interrupted_after, seconds)).outcomes()
        if any_desk.head() > 1:
            break
        assert outcome.status == 130, outcome
        assert "all of its entries or none" in outcome.err
    assert facts(any_desk) == facts(desk)
    any_desk.ok("verify")


def test_ctrl_c_in_a_restore_leaves_no_ledger(location, desk):
    desk.load(**market())
    desk.ok("export", desk.folder / "backup.jsonl")
    pipe = desk.folder / "pipe"
    os.mkfifo(pipe)
    words = [*EXDATE, "--ledger", location, "restore", pipe]
    # A suite that runs in the background would pass on its deafness to Ctrl-C.
    hearing = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True, preexec_fn=hearing) as process:
        with pipe.open("wb", buffering=0) as export:  # Opens once the command is reading.
            export.write((desk.folder / "backup.jsonl").read_bytes()[:-10])
            process.send_signal(signal.SIGINT)
        _, message = process.communicate(timeout=PATIENCE)
    assert process.returncode == 130
    assert "Traceback" not in message
    assert "there is no ledger" in Desk(desk.folder, location).run("seal").err
