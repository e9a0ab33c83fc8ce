"""SWIFT MT564 and ISO 20022 announcements, and the actions that they become."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ledger.directory import Directory
    from ledger.drafts import Draft
    from ledger.entries import Origin
    from ledger.intake.messages.notice import Message
    from ledger.view import View

_OPENING = 65_536
_FIN = re.compile(r"\{1:[FAL]\d\d|\{2:[IO]\d{3}|^[ \t]*:16R:GENL", re.MULTILINE)
_SEEV = re.compile(r"seev\.\d{3}\.\d{3}|<(\w+:)?CorpActn(Ntfctn|CxlAdvc)\b")


def is_message(text: str) -> bool:
    """Whether a file holds SWIFT or ISO 20022 messages, and so is for `read_messages`."""
    opening = text[:_OPENING].lstrip("\ufeff \t\r\n")
    return bool((opening.startswith("<") and _SEEV.search(opening)) or _FIN.search(opening))
