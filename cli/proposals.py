"""After a refused file, the whole command that would read it."""

import re
import shlex
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import typer

from cli.output import note, report
from cli.output.lines import note_whole
from cli.session import TYPED, open_view
from projections import api

_T = TypeVar("_T")
_PASSWORD = re.compile(r"(?<=://)([^:/@]*):.*(?=@)|(?<=[?&])password=[^&]*&?")
_MEANINGS = {
    "CODE": "a currency's code",
    "PAIR": "the column's currency pair, such as GBPUSD, or its security",
    "NAME": "the name that the ledger uses",
    "YYYY-MM-DD": "the day",
}


def or_propose(
    read: Callable[[api.ReadingOptions], _T],
    options: api.ReadingOptions,
    trial: Callable[[api.ReadingOptions], object] | None = None,
) -> _T:
    """The result of `read`. `trial` does the same without recording, if `read` records."""
    try:
        return read(options)
    except api.NoReason:  # No option mends that, and a terminal asks for it.
        raise
    except api.Refusal as refusal:
        report("error", refusal.problems)
        # If the ledger itself is the trouble, the first message has said all that is known.
        with suppress(api.Refusal):
            if proposed := api.propose_options(open_view(), refusal, options, trial or read):
                _show(proposed)
        raise typer.Exit(1) from None


def _show(proposed: api.ProposedOptions) -> None:
    if proposed.remaining:
        note("More options get further, but no option settles what is left:")
        report("  then", proposed.remaining[:3])
        note(f"  They are: {shlex.join(proposed.arguments)}")
        note("  Options apply to every file. Import a file by itself if it needs its own.")
        return
    if proposed.placeholders:
        meanings = "; ".join(f"{word} with {_MEANINGS[word]}" for word in proposed.placeholders)
        note("This would probably work. Check that it says what the file means.")
        note(f"Replace {meanings}:")
    else:
        note("This would work. Check that it says what the file means:")
    typed = [_PASSWORD.sub(r"\1", word) for word in TYPED.get()]
    end = typed.index("--") if "--" in typed else len(typed)
    note_whole("  " + shlex.join(["exdate", *typed[:end], *proposed.arguments, *typed[end:]]))
