"""Help, and what is said to wrong usage."""

import re

import pytest

from cli.menu import MENU

COMMANDS = [name for task in MENU.values() for name in task]


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_fits_two_screens_and_nothing_in_it_is_cut_off(desk, command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    words = desk.ok(f"{command} --help").out
    assert len(words.splitlines()) <= 80
    without_examples = re.sub(r"as\s+in\s+'[^']*'", "", words)
    assert not re.search(r"[a-z]\.\.\.|[{}<>]|\[\[", without_examples)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["levls"], "Did you mean levels?"),
        (["levels"], "missing argument 'INDEX'"),
        (["levels", "X", "--varient", "net"], "Did you mean --variant? See `exdate levels --help`"),
        (["announce", "split", "A", "--stak", "2"], "there is no option --stak\n  See"),
        (["levels", "X", "--from", "5/3/24"], "Write it as 2024-03-06"),
        (["levels", "\udcff"], r"'\xff' is not UTF-8"),
        (["levels", "X", "--ledger", ""], "'--ledger': it is empty"),
        (["levels", "X", "\x1b[2J"], r"\x1b[2J"),
    ],
)
def test_wrong_usage_is_worded_like_any_error_and_exits_with_2(desk, words, said):
    outcome = desk.run(*words)
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith("error: ")
    assert said in outcome.err


def test_a_group_with_no_command_lists_its_commands(desk):
    outcome = desk.run("calendar")
    assert (outcome.status, "Record an unplanned closure." in outcome.err) == (2, True)
