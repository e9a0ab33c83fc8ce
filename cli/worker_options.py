"""The options that spread many indices over processes or a cluster."""

from typing import Annotated

import typer

Jobs = Annotated[
    int, typer.Option("--jobs", metavar="N", min=1, help="Spread the indices over N processes.")
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Spread the indices over a Dask cluster."),
]
