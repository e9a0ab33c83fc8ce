"""What an installation gives: `import exdate`, its types, and extras that work together."""

import os
import site
import subprocess
import sys
import tomllib
import venv
from pathlib import Path
from zipfile import ZipFile

import pytest
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement

from tests.desk import ROOT
from tests.faults.processes import PATIENCE

SCRIPT = """
import sys

import exdate

assert "ledger.journal" not in sys.modules, "names are loaded when they are first used"

from exdate import Journal
from projections import api

assert dir(exdate) == api.__all__ and exdate.levels is api.levels
with Journal.create("desk.db", actor="ops") as journal:
    print(journal.head(), exdate.__file__)
"""
MISTYPED = """
import exdate

level: str = next(exdate.levels(exdate.Journal.open("desk.db").view(), "X")).level
exdate.no_such_name
"""


@pytest.fixture(scope="module", params=["standard", "editable"])
def installed(request, tmp_path_factory):
    """The Python of a new environment with the wheel unpacked in it, and where its code lies.

    The dependencies are borrowed from this environment, without its own copy of Exdate.
    """
    folder = tmp_path_factory.mktemp(request.param)
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=[request.param])
    venv.create(folder / "env", symlinks=True)
    [packages] = folder.glob("env/lib/*/site-packages")
    with ZipFile(wheel) as archive:
        archive.extractall(packages)
    (packages / "zz-borrowed.pth").write_text("\n".join(site.getsitepackages()))
    return folder / "env" / "bin" / "python", packages if request.param == "standard" else ROOT


def run(folder, *command):
    plain = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return subprocess.run(
        command, cwd=folder, env=plain, capture_output=True, text=True, timeout=PATIENCE
    )


def test_import_exdate_gives_the_public_api(installed, tmp_path):
    python, code = installed
    ended = run(tmp_path, python, "-c", SCRIPT)
    assert ended.returncode == 0, ended.stderr
    head, file = ended.stdout.strip().split(maxsplit=1)
    assert head == "1"
    assert Path(file).is_relative_to(code)


def test_the_files_that_the_manual_reads_are_installed(installed, tmp_path):
    python, _ = installed
    ended = run(tmp_path, python, "-m", "cli", "example")
    assert ended.returncode == 0, ended.stderr
    assert files(tmp_path / "example") == files(ROOT / "fixtures" / "example") | {
        "market" / name: content for name, content in files(ROOT / "fixtures" / "demo").items()
    }


def files(folder):
    return {f.relative_to(folder): f.read_bytes() for f in folder.rglob("*") if f.is_file()}


def test_a_type_checker_knows_its_names(installed, tmp_path):
    pytest.importorskip("mypy", reason="needs the lint extra")
    python, _ = installed
    ended = run(
        tmp_path, sys.executable, "-m", "mypy", "--python-executable", python, "-c", MISTYPED
    )
    errors = [line for line in ended.stdout.splitlines() if line.startswith("<string>")]
    assert len(errors) == 2, ended.stdout
    assert 'expression has type "Decimal"' in errors[0]
    assert "no_such_name" in errors[1]


def test_the_postgres_extra_asks_for_a_pool_that_eventsourcing_can_import():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    asked = {r.name: r for r in map(Requirement, project["optional-dependencies"]["postgres"])}
    assert "3.2.8" not in asked["psycopg-pool"].specifier
