"""A program written against a release works in this one, and the manual lists all of it."""

import inspect
import re

import pytest

from projections import api
from tests.desk import ROOT
from tests.release import commands, promises

UPDATE = "run `python -m tests.release`"
WITHOUT_A_FUNCTION = {"demo", "example"}


def test_nothing_that_was_released_is_gone():
    assert list(promises.broken(promises.read(promises.INTERFACE), promises.interface())) == []


@pytest.mark.parametrize(
    ("present", "faults"),
    [
        ({"a": ["--x", "--y"], "a needs": [], "b": []}, []),
        ({"a": ["--y"], "a needs": ["--x"]}, ["a lost --x"]),
        ({"a": ["--x", "--y"], "a needs": ["--x", "--y"]}, ["a needs --y too"]),
        ({"a needs": []}, ["a is gone"]),
    ],
)
def test_additions_pass_but_losses_and_new_requirements_do_not(present, faults):
    assert list(promises.broken({"a": ["--x"], "a needs": ["--x"]}, present)) == faults


def test_the_columns_of_every_query_are_listed():
    queries = {
        words
        for words, command in commands.commands().items()
        if any("--format" in option.opts for option in commands.options(command))
    }
    assert queries == {query.partition(" --")[0] for query in promises.QUERIES}


def test_the_reference_is_up_to_date():
    assert commands.PAGE.read_text(encoding="utf-8") == commands.page(), UPDATE


def test_every_command_and_option_has_help():
    assert [
        f"{words} {part.name}"
        for words, command in commands.commands().items()
        for part in (command, *command.params)
        if not part.help
    ] == []


def test_every_public_name_has_a_docstring():
    methods = [getattr(api.Journal, name) for name in promises.PUBLIC_PARTS["Journal"].split()]
    public = [*(getattr(api, name) for name in api.__all__), *methods]
    defined = [value for value in public if inspect.isclass(value) or inspect.isroutine(value)]
    assert [value for value in defined if not value.__doc__] == []


def test_optional_parameters_are_keywords():
    """So that a release can add one anywhere. Only a command's own argument may be left out."""
    functions = filter(inspect.isfunction, (getattr(api, name) for name in api.__all__))
    assert [
        f"{function.__name__}({p.name})"
        for function in functions
        for p in inspect.signature(function).parameters.values()
        if p.kind is p.POSITIONAL_OR_KEYWORD and p.default is not p.empty
        if p.name not in ("indices", "file")
    ] == []


def test_the_manual_has_every_public_name_beside_its_command():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (.*?) \| (.*?) \|$", page.partition("## Every name")[2], re.MULTILINE)
    names = {name for _, cell in rows for name in re.findall(r"`(\w+)[^`]*`", cell)}
    listed = {words for cell, _ in rows for words in re.findall(r"`([\w ]+?)(?: --.*?)?`", cell)}
    every = {
        "announce" if words.startswith("announce") else words
        for words, command in commands.commands().items()
        if not commands.is_group(command)
    }
    assert (names, listed) == (set(api.__all__), every - WITHOUT_A_FUNCTION)
