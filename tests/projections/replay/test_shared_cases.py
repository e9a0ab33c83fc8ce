"""The worked cases kept beside the checkout, each run through the command line."""

import tomllib
from decimal import Decimal

import pytest

from tests.desk import ROOT, about, shared

CASES = [
    pytest.param(book["common"] | case["files"], case["expect"], id=f"{path.stem}: {case['name']}")
    for path in sorted((ROOT.parent / "shared" / "cases").glob("*.toml"))
    for book in [tomllib.loads(path.read_text(encoding="utf-8"))]
    for case in book["case"]
]


@pytest.mark.parametrize(("files", "expectations"), CASES or [({}, [])])
def test_a_case_gives_its_worked_figures(desk, files, expectations):
    shared("cases")
    folder = desk.write()
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    desk.ok("import", folder)
    for expected in map(dict, expectations):
        rows = desk.rows(f"{expected.pop('run')} --exact")
        key = "date" if "date" in expected else "security"
        wanted, is_absent = expected.pop(key), expected.pop("absent", False)
        found = [
            {name: Decimal(row[name]) for name in expected} for row in rows if row[key] == wanted
        ]
        assert found == ([] if is_absent else [{n: about(f) for n, f in expected.items()}])
