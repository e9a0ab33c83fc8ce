"""Prompts on a terminal, synonyms, repeated errors and shell completion."""

import io
import shlex
import shutil
import subprocess
import sys

import pytest

from cli import prompts
from tests.projections.publishing.market import THU, TUE, WED, closes, launch

SPLIT = f"announce split A --id S1 --ex-date {WED} --new 2 --old 1"


@pytest.fixture(autouse=True)
def market(desk):
    launch(desk, [100, 101], securities="security,currency\nA,EUR\nB,EUR\nM&M 1,GBp")


@pytest.fixture
def typed(desk, monkeypatch):
    """Runs a command on a terminal, where every answer must be asked for."""

    def run(command, *answers):
        keyboard = io.StringIO("".join(f"{answer}\n" for answer in answers))
        with monkeypatch.context() as patch:
            patch.setattr(prompts, "is_a_terminal", lambda: True)
            patch.setattr(sys, "stdin", keyboard)
            outcome = desk.run(*shlex.split(command))
        assert keyboard.read() == "", outcome.err
        return outcome

    return run


def terms(desk):
    return [row["summary"] for row in desk.rows("log --type action")]


def test_a_prompted_action_is_read_back_before_it_is_confirmed(desk, typed):
    outcome = typed("announce rights", "AA", "A", "tomorrow", WED, "1", "4", "", "10", "ok", "y")
    before, _, after = outcome.err.partition("Record this?")
    for words in ("no security 'AA'", "'tomorrow' is not a date", "price, in EUR: "):
        assert words in before
    assert "1 for each 4 held, at EUR 10" in before
    assert "Recorded as" not in before
    assert "Recorded as" in after
    assert len(terms(desk)) == 1


@pytest.mark.parametrize(("last", "status"), [(["n"], 1), ([""], 1), ([], 130)])
def test_without_a_yes_nothing_is_recorded(desk, typed, last, status):
    assert typed(f"announce split A --ex-date {WED}", "2", "1", *last).status == status
    assert terms(desk) == []


def test_what_is_typed_in_full_or_only_tried_or_only_read_needs_no_yes(desk, typed):
    assert typed(f"announce split B --ex-date {WED} --dry-run", "2", "1").status == 0
    assert typed(SPLIT).status == 0
    assert typed("announce rights B --provisional").status == 0
    assert "101" in typed("prices", "A").out
    assert len(terms(desk)) == 2


@pytest.mark.parametrize(
    ("command", "read_back"),
    [
        ("cancel S1", "S1"),
        ("amend S1 --new 3", "becomes 3"),
        (f"dissemination terminate X --last-day {TUE}", f"terminate X --last-day {TUE}"),
        ("publish X --accept-all", f"X on {TUE}"),
        (f"announce split B --ex-date {THU} --new 2 --old 1 --indices X", "B splits"),
    ],
)
def test_a_missing_reason_is_asked_for_only_on_a_terminal(desk, typed, command, read_back):
    desk.ok(SPLIT)
    assert desk.run(command).status in (1, 2)
    outcome = typed(command, "", "The issuer's notice", "y")
    assert outcome.status == 0
    assert read_back in outcome.err.partition("Record this?")[0]
    assert desk.rows("log --tail 1")[0]["reason"] == "The issuer's notice"


def test_a_correction_asks_for_its_reason(desk, typed):
    folder = desk.write(prices=closes(TUE, A=[102]))
    assert typed(f"import {folder} --correct", "Revised", "y").status == 0
    assert desk.rows("prices A")[-1]["close"] == "102"


def test_a_script_without_a_security_is_wrong_usage_and_help_is_the_same(desk, typed):
    assert desk.run("announce split").status == 2
    assert typed("cancel --help").out == desk.ok("cancel --help").out


def test_announce_and_amend_take_the_tables_synonyms(desk):
    desk.ok(f"announce Dividend A --ex-dividend-date {WED} --gross-amount=2 --ccy EUR")
    desk.load(
        actions=f"id,type,security,ex_date,amount,ccy\nA-{WED}-cash_dividend,div,A,{WED},2,EUR"
    )
    assert [(row["id"], row["type"]) for row in desk.rows("actions")] == [
        (f"A-{WED}-cash_dividend", "cash_dividend")
    ]
    desk.ok("amend", f"A-{WED}-cash_dividend", "--type", "special", "--reason", "--ccy")
    assert desk.rows("actions")[0]["type"] == "special_dividend"
    assert "--ccy" in desk.ok("log --tail 1").out
    reverse = f"announce reverse-split B --ex-date {WED}"
    assert "leaves fewer shares" in desk.refused(f"{reverse} --new 5 --old 1")
    assert f"B-{WED}-split" in desk.ok(f"{reverse} --new 1 --old 5").err
    assert "Did you mean split?" in desk.run("announce splitt A").err


def test_many_errors_of_one_kind_are_said_once_and_hide_no_other(desk):
    rows = [f"2024-04-{day:02},A,-{day}" for day in range(1, 21)]
    table = "\n".join(["date,security,close", *rows, "2024-04-22,A,soon"])
    said = desk.refused("import", desk.write(prices=table))
    assert said.count("error:") == 2
    assert "19 more of this kind" in said
    assert [f"prices.csv:{line}:" in said for line in (2, 3, 5, 6, 22)] == [1, 1, 1, 0, 1]


def offered(desk, line, shell="zsh"):
    return desk.ok("completion", shell, f"--line=exdate {line}").out.splitlines()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("resta", ["restate", "restatements"]),
        ("announce sp", ["special_dividend", "spin_off", "split"]),
        ("levels ", ["X"]),
        ("levels X --variant g", ["gross"]),
        ("status --format=c", ["--format=csv"]),
        ("cancel --dry-run ", ["S1"]),
        ("cancel S1 --re", ["--reason"]),
        ("announce takeover A --other ", ["A", "B", "M&M 1"]),
        ("prices 'M&M ", ["M&M 1"]),
        ("override S1 --indices Y,", ["Y,X"]),
        ("calendar close ", ["weekdays"]),
        ("announce split A --id ", []),
        ("import ", []),
        ("nonsense ", []),
        ("--ledger nowhere.db levels ", []),
    ],
)
def test_completion_offers_commands_options_and_ids(desk, line, words):
    desk.ok(SPLIT)
    assert offered(desk, line) == words


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
def test_bash_gets_an_id_quoted(desk):
    script = f"""
        exdate() {{ {shlex.join([sys.executable, "-m", "cli", "--ledger", desk.location])} "$@"; }}
        eval "$(exdate completion bash)"
        COMP_LINE='exdate log --security=M' COMP_POINT=23 _exdate
        printf '%s' "${{COMPREPLY[@]}}"
    """
    assert subprocess.check_output(["bash", "-c", script], text=True) == r"M\&M\ 1"
