"""An entry, and the exact bytes that are stored and hashed.

A stored entry is one line of JSON: `{"hash":"<64 hex digits>","entry":<body>}`. The hash is the
SHA-256 of the body's bytes, and the body holds the hash of the entry before.
"""

from binascii import hexlify
from datetime import datetime
from functools import cache
from hashlib import sha256
from typing import Generic, TypeVar

import msgspec
from attrs import frozen
from msgspec import Struct

from ledger.events import KINDS, UPCASTS, topic_of
from ledger.events.control import Withdrawal
from ledger.events.fact import Fact
from rules.problems import Refusal

NO_ENTRY = "0" * 64
"""What the first entry links to."""

_HASH = slice(len(b'{"hash":"'), len(b'{"hash":"') + 64)
_BODY = slice(_HASH.stop + len(b'","entry":'), -1)
_TOPICS = {topic_of(kind): kind for kind in KINDS.values()}
_encode = msgspec.json.Encoder(order="deterministic").encode
_T = TypeVar("_T")


class Origin(Struct, frozen=True):
    file: str
    sha256: str


class Envelope(Struct, frozen=True, kw_only=True, omit_defaults=True):
    number: int
    recorded_at: datetime
    actor: str
    role: str | None = None
    """The database role, on a store that has them."""
    approved_by: str | None = None
    batch: int
    """The first entry of the command that recorded this one."""
    batch_end: int
    origin: Origin | None = None
    reason: str | None = None
    supersedes: int | None = None
    previous: str
    type: str
    fact: msgspec.Raw


@frozen
class Entry:
    envelope: Envelope
    fact: Fact
    state: bytes
    """The stored bytes."""

    @property
    def number(self) -> int:
        return self.envelope.number

    @property
    def hash(self) -> str:
        return self.state[_HASH].decode()

    @property
    def label(self) -> str:
        """The kind of entry, as the log shows it: `action`, `action_amended` and so on."""
        kind = self.fact.of if isinstance(self.fact, Withdrawal) else self.fact.kind
        if isinstance(self.fact, Withdrawal):
            return f"{kind}_cancelled" if kind == "action" else f"{kind}_withdrawn"
        return f"{kind}_amended" if self.envelope.supersedes else kind


class _Body(Struct, Generic[_T], gc=False):
    fact: _T


def encode_fact(fact: Fact) -> bytes:
    return _encode(fact)


def sealed(envelope: Envelope, fact: Fact) -> Entry:
    body = _encode(envelope)
    digest = sha256(body).hexdigest().encode()
    return Entry(envelope, fact, b'{"hash":"%b","entry":%b}' % (digest, body))


def read_entry(number: int, state: bytes) -> Entry:
    """The whole entry. Refuses bytes that do not match their hash."""
    try:
        envelope = msgspec.json.decode(_checked_body(number, state), type=Envelope)
        return Entry(envelope, decode_fact(envelope.type, bytes(envelope.fact)), state)
    except (msgspec.MsgspecError, UnicodeError) as error:
        raise damaged(number, f"it cannot be read ({error})") from None


def read_fact(number: int, topic: str, state: bytes) -> Fact:
    """Only an entry's fact, which is all that a replay needs."""
    if topic not in _TOPICS:
        return read_entry(number, state).fact
    try:
        return _body_decoder(topic).decode(_checked_body(number, state)).fact
    except (msgspec.MsgspecError, UnicodeError) as error:
        raise damaged(number, f"it cannot be read ({error})") from None


def decode_fact(topic: str, body: bytes) -> Fact:
    while topic in UPCASTS:
        topic, fields = UPCASTS[topic](msgspec.json.decode(body))
        body = _encode(fields)
    if topic not in _TOPICS:
        raise Refusal.because(
            f"the ledger holds an entry of type {topic!r}, which this Exdate does not know",
            "Upgrade Exdate.",
        )
    return msgspec.json.decode(body, type=_TOPICS[topic])


def damaged(number: int, cause: str) -> Refusal:
    return Refusal.because(
        f"the entry is damaged: {cause}",
        "Run `exdate verify`, and restore the ledger from an export.",
        f"entry {number}",
    )


def _checked_body(number: int, state: bytes) -> bytes:
    if not isinstance(state, bytes):
        raise damaged(number, "it is not stored as bytes")
    body = state[_BODY]
    start = b'{"hash":"%b","entry":' % hexlify(sha256(body).digest())
    if not (state.startswith(start) and state.endswith(b"}")):
        raise damaged(number, "its bytes do not match its hash")
    return body


@cache
def _body_decoder(topic: str) -> msgspec.json.Decoder[_Body[Fact]]:
    return msgspec.json.Decoder(_Body[_TOPICS[topic]])  # type: ignore[valid-type]
