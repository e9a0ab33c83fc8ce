"""Which ledger a command works on, and as whom."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from datetime import datetime

from attrs import frozen

from cli.output import note
from projections import api


@frozen
class Session:
    location: str
    actor: str | None
    opened: ExitStack


_current: ContextVar[Session] = ContextVar("session")
TYPED: ContextVar[Sequence[str]] = ContextVar("typed", default=())
"""The words of the command line."""


@contextmanager
def session(location: str, actor: str | None) -> Iterator[None]:
    with ExitStack() as opened:
        opened.callback(_current.reset, _current.set(Session(location, actor, opened)))
        yield


def current() -> Session:
    return _current.get()


def open_journal() -> api.Journal:
    return current().opened.enter_context(api.Journal.open(current().location, current().actor))


def open_view(known_at: str | None = None) -> api.View:
    return view_at(open_journal(), known_at)


def view_at(journal: api.Journal, known_at: str | None) -> api.View:
    """The ledger as known at an entry number or a timestamp, as a person typed it."""
    if known_at is None:
        return journal.view()
    asked = moment(known_at)
    view = journal.view(asked)
    if isinstance(asked, int) and view.entry != asked:
        note(f"Entry {asked} is in the middle of a batch, so this is as known at {view.entry}.")
    return view


def moment(text: str) -> api.Moment:
    return int(text) if text.isdecimal() and len(text) < 19 else timestamp(text)


def timestamp(text: str) -> datetime:
    """A time as typed: UTC unless it has an offset, and the end of the day if only a date."""
    try:
        is_date = len(text) == len("2024-03-06")
        time = datetime.fromisoformat(f"{text}T23:59:59.999999" if is_date else text)
        return time if time.tzinfo else datetime.fromisoformat(f"{time.isoformat()}Z")
    except ValueError:
        raise api.Refusal.because(
            f"{text!r} is neither an entry number nor a time",
            "Write an entry number from `exdate log`, or a time such as 2024-03-06T17:30+01:00.",
        ) from None
