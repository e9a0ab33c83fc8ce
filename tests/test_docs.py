"""Every example in the README and the manual runs, top to bottom, and prints what is shown.

A `console` block holds `$` commands, each followed by its output, in which `...` stands for
anything. A block with a title is written to that file, and a `python` block is executed. Each
page starts in an empty folder, as its reader does, so it gets its files from `exdate example`.
"""

import io
import re
import shlex
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

from cli.main import main
from tests.desk import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_as_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("EXDATE_ACTOR", "ops")
    monkeypatch.delenv("EXDATE_LEDGER", raising=False)
    names = {}
    for language, title, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, names)
        elif language == "console":
            for example in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
                check(*example.split("\n", 1))


def check(command, shown):
    command, _, status = command.partition("# exit ")
    command = re.sub(r"\$\(cat (\S+)\)", lambda file: Path(file[1]).read_text().strip(), command)
    words = shlex.split(command, comments=True)
    out, err = io.StringIO(), io.StringIO()
    if ">" in words:
        *words, _, target = words
        assert run(words, out, err) == int(status or 0), f"{command}\n{err.getvalue()}"
        Path(target).write_text(out.getvalue(), encoding="utf-8")
    else:
        assert run(words, err, err) == int(status or 0), f"{command}\n{err.getvalue()}"
    printed = "\n".join(line.rstrip() for line in err.getvalue().strip("\n").splitlines())
    pattern = ".*".join(map(re.escape, re.split(r"\n?\.\.\.\n?", shown.strip("\n"))))
    assert not shown.strip() or re.fullmatch(pattern, printed, re.DOTALL), f"{command}\n{printed}"


def run(words, out, err):
    if words[0] == "cat":
        out.write(Path(words[1]).read_text(encoding="utf-8"))
        return 0
    assert words[0] == "exdate"
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as ending:
        main(words[1:])
    return ending.value.code or 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for path, anchor in LINK.findall(page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_that_a_page_names_exists(page):
    named = re.findall(
        r"`((?:cli|ledger|projections|rules|tests)/[\w/.]*)`", page.read_text("utf-8")
    )
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
