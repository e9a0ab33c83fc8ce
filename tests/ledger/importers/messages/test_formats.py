"""Files as they come: wrapped, joined, damaged and mutated."""

import random
import re
from decimal import Decimal

import pytest

from ledger.directory import Directory
from ledger.entries import Origin
from ledger.importers.messages import is_message, message_drafts, read_messages
from ledger.importers.messages.formats.files import kept_message
from ledger.validation import validate_batch
from rules.problems import Refusal
from tests.ledger.importers.messages.test_meaning import DOUBTED, UNDERSTOOD, reading_of
from tests.ledger.importers.messages.writing import Event, mt564, seev

FIRST, SECOND = Event(), Event(reference="EV2", id="M2")
ACK = "{1:F21CUSTDEFFAXXX0000000000}{4:{177:2402010900}{451:0}}"


def read(text):
    return read_messages(text, Origin("inbox", ""))


def bare(event):
    return mt564(event).partition("{4:")[2].removesuffix("-}")


def prefixed(text):
    return re.sub(r"<(/?)(\w)", r"<\1ca:\2", text)


@pytest.mark.parametrize(
    "text",
    [
        f"{mt564(FIRST)}{mt564(SECOND)}",
        f"{mt564(FIRST)}{{5:{{CHK:000000000000}}}}\n$\n{ACK}{mt564(SECOND)}\n{ACK}",
        f"\x01{mt564(FIRST)}\x03   \x01{mt564(SECOND)}\x03",
        f"{bare(FIRST)}-\n{bare(SECOND)}",
        f'\ufeff<?xml version="1.0"?>{seev(FIRST)}<?xml version="1.0"?>{seev(SECOND)}',
        f'<Batch xmlns:ca="urn:x"><!--<Document>-->{prefixed(seev(FIRST) + seev(SECOND))}</Batch>',
    ],
    ids=["joined", "acknowledged", "framed", "bare", "two documents", "prefixed batch"],
)
def test_a_file_may_hold_several_messages_each_kept_on_its_own(text):
    assert is_message(text)
    messages = read(text)
    assert [(m.notice.reference, m.notice.faults) for m in messages] == [("EV1", ()), ("EV2", ())]
    assert [kept_message(m.text).notice for m in messages] == [m.notice for m in messages]


@pytest.mark.parametrize(
    "text", ["date,security,close\n", "id,reason\nA,see seev.031.001.15", "<Cube time='2024'/>", ""]
)
def test_other_files_are_not_messages(text):
    assert not is_message(text)


def test_a_duplicate_in_another_wrapping_is_the_same_message():
    again = ACK + mt564(FIRST).replace("\r\n", "\n").replace("NEWM", "NEWM/DUPL")
    assert read(again)[0].digest == read(mt564(FIRST))[0].digest != read(mt564(SECOND))[0].digest


def test_the_sender_of_a_delivered_message_is_in_its_second_header():
    header = "{1:F01DESKDEFFAXXX0000000000}{2:O5640900240201CUSTDEFFAXXX00000000002402010900N}{4:"
    assert read(f"{header}{bare(FIRST)}-}}")[0].notice.sender == "CUSTDEFF"


@pytest.mark.parametrize("written", ["EUR1.500", "EUR1,5,0", "EURN2,", "EUR2e3", "EUR２,"])
def test_a_number_outside_swifts_form_is_never_read(written):
    reading = reading_of(mt564(FIRST).replace("EUR2,", written))
    assert (reading.word, reading.terms.amount) == ("unclear", None)


def test_a_comma_is_swifts_decimal_point():
    assert reading_of(mt564(FIRST).replace("EUR2,", "EUR1,500")).terms.amount == Decimal("1.5")


def test_a_rate_repeated_by_its_option_counts_once_and_cash_totals_not_at_all():
    text = mt564(FIRST).replace(
        ":16R:CASHMOVE", ":92F::GRSS//EUR2,\n:16R:CASHMOVE\n:19B::GRSS//EUR14000,"
    )
    assert reading_of(text).terms.amount == 2


@pytest.mark.parametrize("standard", [mt564, seev])
def test_a_message_cut_anywhere_is_never_complete(standard):
    text = standard(FIRST).rstrip()
    outcomes = set()
    for length in range(1, len(text), 3):
        try:
            outcomes.add(reading_of(text[:length]).word)
        except Refusal:
            outcomes.add("refused")
    assert outcomes <= {"refused", "unclear"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ACK, "no announcement"),
        (f'<!DOCTYPE a [<!ENTITY b "c">]>{seev(FIRST)}', "entities are never expanded"),
        (seev(FIRST).replace("</EvtTp>", ""), "inbox:2: the XML is not well formed"),
        (mt564(Event(prose="A" * 2_000_000)), "longer than 2,000,000 characters"),
    ],
    ids=["acknowledgement", "entity", "malformed", "too long"],
)
def test_an_unreadable_file_is_refused(text, cause):
    with pytest.raises(Refusal, match=cause):
        read(text)


def mutated(chance, text, donor):
    tokens = re.compile(r"<[^>]*>|[^<\n/]+|.", re.DOTALL)
    pieces, spare = tokens.findall(text), tokens.findall(donor)
    odd = ["", "0", "0,", "9" * 18, "0.000000000000000001", "UKWN", "\x00", "é", "-}", "{1:", "/"]
    for _ in range(chance.randint(1, 3)):
        # Mostly values, since a changed tag ends at the XML parser.
        values = [n for n, piece in enumerate(pieces) if not piece.startswith("<")]
        at = chance.choice(values) if chance.random() < 0.9 else chance.randrange(len(pieces))
        other = chance.choice([piece for piece in spare if not piece.startswith("<")])
        pieces[at] = chance.choice([chance.choice(odd), other, other, pieces[at] * 2])
    return "".join(pieces)


@pytest.mark.parametrize("standard", [mt564, seev])
def test_mutated_messages_end_in_a_refusal_or_in_entries_that_the_ledger_admits(inbox, standard):
    chance = random.Random(564)
    texts = [standard(event) for event, _ in [*UNDERSTOOD.values(), *DOUBTED.values()]]
    admitted = 0
    with inbox.desk.journal() as journal:
        view = journal.view()
        directory = Directory.of(view)
        for _ in range(400):
            try:
                messages = [
                    m for _ in "ab" for m in read(mutated(chance, *chance.sample(texts, 2)))
                ]
            except Refusal:
                continue
            admitted += bool(validate_batch(view, message_drafts(messages, view, directory)).drafts)
    assert admitted > 100
