"""SWIFT MT564 and ISO 20022 announcements, and the actions that they become."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ledger.directory import Directory
    from ledger.drafts import Draft
    from ledger.entries import Origin
    from ledger.importers.messages.notice import Message
    from ledger.view import View
    from rules.actions.terms import Action

_OPENING = 65_536
_FIN = re.compile(r"(^|[\x01\x03\r\n$])[ \t]*(\{1:[FAL]\d\d|\{2:[IO]\d{3}|(\{4:)?:16R:GENL)")
_SEEV = re.compile(r"seev\.\d{3}\.\d{3}|<(\w+:)?CorpActn(Ntfctn|CxlAdvc)\b")


def is_message(text: str) -> bool:
    """Whether a file holds SWIFT or ISO 20022 messages, and so is for `read_messages`."""
    opening = text[:_OPENING].lstrip("\ufeff \t\r\n")
    return bool((opening.startswith("<") and _SEEV.search(opening)) or _FIN.search(opening))


def read_messages(text: str, origin: "Origin") -> "list[Message]":
    """Refuses a file that holds none. A damaged message is read as far as it goes, to be held."""
    from ledger.importers.messages.formats.files import file_messages

    return file_messages(text, origin)


def message_drafts(
    messages: "Sequence[Message]",
    view: "View",
    directory: "Directory",
    drafted: "Sequence[Action]" = (),
) -> "list[Draft]":
    """The messages, and all that follows from them and from the batch's securities and actions."""
    if not messages and not view.history("reading"):
        return []
    from ledger.importers.messages.arrival import Arrival

    return Arrival(view, directory, drafted).drafts(messages)


def message_notes(messages: "Sequence[Message]", view: "View") -> list[str]:
    """A line for each event that the messages are about, as it stands in a view that has them."""
    if not messages:
        return []
    from ledger.importers.messages.status import status_notes

    return status_notes(messages, view)
