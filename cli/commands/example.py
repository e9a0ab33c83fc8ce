"""`exdate example`: the files that the manual's examples read."""

from pathlib import Path
from typing import Annotated

import typer

from cli.output import note
from projections import api

_FIXTURES = Path(__file__).parents[2] / "fixtures"


def example(
    folder: Annotated[
        Path, typer.Argument(metavar="[FOLDER]", help="A new folder for the files.")
    ] = Path("example"),
) -> None:
    """Write the files of the fictional market that the manual uses."""
    write_example(folder)
    note(f"Wrote the example files to {folder}. The market itself is in {folder / 'market'}.")


def write_example(folder: Path) -> None:
    if folder.exists() and any(folder.iterdir()):
        raise api.Refusal.because(f"{folder} already exists", "Delete it, or name another folder.")
    _copy(_FIXTURES / "demo", folder / "market")
    _copy(_FIXTURES / "example", folder)


def _copy(source: Path, target: Path) -> None:
    """Without the permissions, so that files from a read-only installation can be edited."""
    for file in filter(Path.is_file, source.rglob("*")):
        copy = target / file.relative_to(source)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(file.read_bytes())
