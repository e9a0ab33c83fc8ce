"""An entry, and the exact bytes that are stored and hashed.

A stored entry is one line of JSON: `{"hash":"<64 hex digits>","entry":<body>}`. The hash is the
SHA-256 of the body's bytes, and the body holds the hash of the entry before.
"""

from binascii import hexlify
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from hashlib import sha256
from typing import Generic, TypeVar

import msgspec
from attrs import frozen
from msgspec import Struct

from ledger.events import KINDS, topic_of
from ledger.events.actions import ActionRecord
from ledger.events.control import Withdrawal
from ledger.events.fact import Fact
from ledger.events.upcasts import UPCASTS
from rules.actions.catalogue import ACTION_TYPES
from rules.problems import Refusal

NO_ENTRY = "0" * 64
"""What the first entry links to."""

_HASH = slice(len(b'{"hash":"'), len(b'{"hash":"') + 64)
_BODY = slice(_HASH.stop + len(b'","entry":'), -1)
_TOPICS = {topic_of(kind): kind for kind in KINDS.values()}
_encode = msgspec.json.Encoder(order="deterministic").encode
_LATER = "Upgrade Exdate. If no later release has written to this ledger, run `exdate verify`."
_T = TypeVar("_T")


class Origin(Struct, frozen=True, omit_defaults=True):
    file: str
    sha256: str
    recipe: str | None = None
    """The name of the recipe that the file was read by."""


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


def encode_fact(fact: Fact, *, is_from_a_table: bool = False) -> bytes:
    """Python lets a caller put anything in a field, and no entry can be taken back: so a fact is
    read back before it is stored, unless our table reader made it."""
    try:
        body = _encode(fact)
        if not is_from_a_table:
            msgspec.json.decode(body, type=type(fact))
    except (TypeError, msgspec.MsgspecError) as error:
        raise Refusal.because(
            f"this {fact.kind} cannot be stored: {error}",
            "Give a day as a date, not a datetime, and a figure as a Decimal.",
        ) from None
    return body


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
        cause = f"it cannot be read, being damaged or from a later release ({error})"
        raise Refusal.because(cause, _LATER, f"entry {number}") from None


def read_fact(number: int, topic: str, state: bytes) -> Fact:
    """Only an entry's fact, which is all that a replay needs. An odd one goes the long way."""
    if topic in _TOPICS:
        body = _checked_body(number, state)
        try:
            fact = _body_decoder(topic).decode(body).fact
        except (msgspec.MsgspecError, UnicodeError):
            pass
        else:
            if body.endswith(_encode(fact), 0, -1) and _has_a_known_type(fact):
                return fact
    return read_entry(number, state).fact


def decode_fact(topic: str, body: bytes) -> Fact:
    while topic in UPCASTS:
        topic, fields = UPCASTS[topic](msgspec.json.decode(body))
        body = _encode(fields)
    if topic not in _TOPICS:
        raise _unknown(f"an entry of type {topic!r}")
    fact = msgspec.json.decode(body, type=_TOPICS[topic])
    # Decoding passes over a field that it does not know, which could make a level wrong.
    if (understood := _encode(fact)) != body:
        for name in _dropped(msgspec.json.decode(body), msgspec.json.decode(understood)):
            raise _unknown(f"the field {name!r} in an entry of type {topic!r}")
    if isinstance(fact, ActionRecord) and not _has_a_known_type(fact):
        raise _unknown(f"an action of type {fact.action.type!r}")
    return fact


def _has_a_known_type(fact: Fact) -> bool:
    return not isinstance(fact, ActionRecord) or fact.action.type in ACTION_TYPES


def _dropped(stored: object, understood: object) -> Iterator[str]:
    if isinstance(stored, dict) and isinstance(understood, dict):
        for name, value in stored.items():
            if name in understood:
                yield from _dropped(value, understood[name])
            elif value is not None:
                yield name
    elif isinstance(stored, list) and isinstance(understood, list):
        for pair in zip(stored, understood, strict=False):
            yield from _dropped(*pair)


def _unknown(what: str) -> Refusal:
    return Refusal.because(f"the ledger holds {what}, which this Exdate does not know", _LATER)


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
