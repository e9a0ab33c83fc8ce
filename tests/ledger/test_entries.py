"""The stored bytes of an entry, which every later release must go on reading."""

import sys
from datetime import UTC, date, datetime
from decimal import Decimal
from hashlib import sha256

import msgspec
import pytest

from ledger.entries import NO_ENTRY, Envelope, encode_fact, read_entry, read_fact, sealed
from ledger.events import KINDS
from ledger.events.reference import TaxRate
from ledger.events.upcasts import UPCASTS
from rules.problems import Refusal

RATE = TaxRate(country="DE", rate=Decimal("0.26375"), since=date(2024, 1, 1))
FIELDS = b'{"applies_to":"","country":"DE","rate":"0.26375","since":"2024-01-01","source":""}'


def state_of(topic="tax_rate.v1", fields=FIELDS):
    envelope = Envelope(
        number=1,
        recorded_at=datetime(2024, 3, 6, 12, tzinfo=UTC),
        actor="ops",
        batch=1,
        batch_end=1,
        previous=NO_ENTRY,
        type=topic,
        fact=msgspec.Raw(fields),
    )
    return sealed(envelope, RATE).state


def test_an_entry_is_its_body_behind_the_sha256_of_that_body():
    body = (
        b'{"number":1,"recorded_at":"2024-03-06T12:00:00Z","actor":"ops","batch":1,"batch_end":1,'
        b'"previous":"%b","type":"tax_rate.v1","fact":%b}' % (b"0" * 64, FIELDS)
    )
    state = b'{"hash":"%b","entry":%b}' % (sha256(body).hexdigest().encode(), body)
    assert state_of() == state
    assert read_entry(1, state).fact == read_fact(1, "tax_rate.v1", state) == RATE


def test_a_number_keeps_every_digit_and_text_stays_on_one_line():
    fact = TaxRate(country="DE", rate=Decimal("0.100000000000000001"), source='é\n"\u202e')
    state = state_of(fields=encode_fact(fact))
    assert read_entry(1, state).fact == fact
    assert b"\n" not in state


def test_any_changed_byte_is_noticed():
    state = state_of()
    for n in range(len(state)):
        changed = state[:n] + bytes([state[n] ^ 1]) + state[n + 1 :]
        with pytest.raises(Refusal, match="entry 7: the entry is damaged"):
            read_entry(7, changed)
        with pytest.raises(Refusal, match="entry 7: the entry is damaged"):
            read_fact(7, "tax_rate.v1", changed)


@pytest.mark.parametrize(
    "state",
    [b"", state_of().decode(), None, state_of(fields=b'{"country":1}'), state_of(fields=b"{")],
    ids=["empty", "text", "null", "wrong field", "not JSON"],
)
def test_what_is_no_entry_is_refused_as_damaged(state):
    with pytest.raises(Refusal, match="damaged"):
        read_fact(1, "tax_rate.v1", state)


@pytest.mark.parametrize("topic", ["tax_rate.v2", "tabnanny:NannyNag"])
def test_an_unknown_type_is_refused_and_nothing_is_imported_for_it(topic):
    with pytest.raises(Refusal, match="Upgrade Exdate"):
        read_fact(1, topic, state_of(topic))
    assert "tabnanny" not in sys.modules


def test_a_retired_type_is_read_through_each_upcast_and_keeps_its_bytes(monkeypatch):
    def renamed(fields):
        return "tax_rate.v0", {"country": fields["land"], "percent": fields["percent"]}

    def as_fraction(fields):
        return "tax_rate.v1", {"country": fields["country"], "rate": f"0.{fields['percent']}"}

    monkeypatch.setitem(UPCASTS, "levy.v1", renamed)
    monkeypatch.setitem(UPCASTS, "tax_rate.v0", as_fraction)
    state = state_of("levy.v1", b'{"land":"FR","percent":25}')
    entry = read_entry(1, state)
    assert (
        entry.fact == read_fact(1, "levy.v1", state) == TaxRate(country="FR", rate=Decimal(".25"))
    )
    assert entry.state == state


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_no_event_type_stores_a_binary_float(kind):
    assert b'"type":"number"' not in msgspec.json.encode(msgspec.json.schema(kind))
