"""`exdate new`."""

import io
import re
import sys
import tomllib
from pathlib import Path

import pytest

from tests.desk import Desk

NEW = "new MINE --currency USD --base-date 2024-03-04"


@pytest.fixture
def newcomer(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Desk(tmp_path)


def written(name="MINE.toml"):
    return tomllib.loads(Path(name).read_text(encoding="utf-8"))


def test_the_options_become_a_definition_that_imports(newcomer):
    name = 'The "Ünïon" \\ 5 # [x]'
    options = "--rulebook stoxx --weighting free_float --calendar XNYS --base-level 100.5"
    newcomer.ok(*f"{NEW} {options} --variant price --variant net".split(), "--name", name)
    assert [path.name for path in Path().iterdir()] == ["MINE.toml"]
    assert written()["base_level"] == 100.5
    newcomer.ok("init")
    newcomer.ok("import MINE.toml")
    [row] = newcomer.rows("indices")
    assert list(row.values())[:8] == [
        *("MINE", name, "stoxx", "free_float", "USD", "price net", "XNYS", "2024-03-04")
    ]


def test_the_settings_in_its_comments_are_sound(newcomer):
    newcomer.ok(NEW)
    path = Path("MINE.toml")
    path.write_text(re.sub(r"(?m)^# (?=\[|\w+ = )", "", path.read_text(encoding="utf-8")))
    assert {"name", "timetable", "selection", "capping"} <= written().keys()
    newcomer.ok("init")
    newcomer.ok("import MINE.toml")


@pytest.mark.parametrize(
    ("option", "said"),
    [
        ("--rulebook stox", "stoxx"),
        ("--calendar XNSY", "there is no calendar"),
        ("--weighting heavy", "free_float"),
        ("--currency dollars", "currency"),
        ("--base-level 0", "base_level"),
    ],
)
def test_what_import_would_refuse_is_not_written(newcomer, option, said):
    outcome = newcomer.run(f"{NEW} {option}")
    assert (outcome.status, list(Path().iterdir())) == (1, [])
    assert said in outcome.err
    assert ".toml" not in outcome.err


def test_it_never_replaces_a_file(newcomer):
    Path("MINE.toml").write_text("# Mine")
    assert "already exists" in newcomer.run(NEW).err
    assert Path("MINE.toml").read_text() == "# Mine"
    newcomer.ok(f"{NEW} --output other.toml")
    assert written("other.toml")["id"] == "MINE"


def test_a_script_is_told_what_is_missing(newcomer, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO())
    outcome = newcomer.run("new MINE")
    assert (outcome.status, "--currency, --base-date" in outcome.err) == (2, True)


class Keyboard(io.StringIO):
    def isatty(self):
        return True


def test_a_person_is_asked_and_asked_again_after_a_mistake(newcomer, monkeypatch):
    answers = ["MINE", "4 March", "2024-03-04", "XNSY", "XNYS", "", ""]
    monkeypatch.setattr(sys, "stdin", Keyboard("\n".join(answers) + "\n"))
    said = newcomer.ok("new --currency USD").err
    assert "is not a date" in said
    assert "Did you mean XNYS?" in said
    chosen = [written()[key] for key in ("id", "currency", "calendar", "weighting", "rulebook")]
    assert chosen == ["MINE", "USD", "XNYS", "fixed", "plain"]
