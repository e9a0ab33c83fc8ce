"""A file's messages, each with the text that the ledger keeps and can read again."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from attrs import evolve

from ledger.entries import Origin
from ledger.importers.messages.formats.fin import split_messages
from ledger.importers.messages.formats.mt564 import read_mt564
from ledger.importers.messages.formats.seev import read_seev
from ledger.importers.messages.notice import Message
from ledger.importers.xml import parse_xml
from rules.problems import Refusal

MAX_MESSAGE_CHARACTERS = 2_000_000
_BODIES = ("CorpActnNtfctn", "CorpActnCxlAdvc")
_PREFIX = re.compile(r"[<\s]([A-Za-z_][\w.-]{0,40}):[A-Za-z_]", re.ASCII)
_LANDMARK = re.compile(
    r"<!--.*?-->|<!\[CDATA\[.*?]]>|<(/?)(?:[\w.-]+:)?(AppHdr|Document)(?:\s[^<>]*)?>", re.DOTALL
)


def file_messages(text: str, origin: Origin) -> list[Message]:
    text = text.lstrip("\ufeff")
    found = _xml_messages(text, origin.file) if _is_xml(text) else _fin_messages(text)
    messages = [evolve(m, origin=origin, place=f"{origin.file}:{line}") for line, m in found]
    if not messages:
        raise Refusal.because(
            "there is no announcement in this file",
            "Exdate reads SWIFT MT564, and ISO 20022 seev.031 and seev.039.",
            origin.file,
        )
    for message in messages:
        if len(message.text) > MAX_MESSAGE_CHARACTERS:
            cause = f"this message is longer than {MAX_MESSAGE_CHARACTERS:,} characters"
            raise Refusal.because(cause, "Ask its sender for it in pages.", message.place)
    return messages


def kept_message(text: str) -> Message:
    """A message that the ledger holds."""
    return _xml_message(text, "a recorded message") if _is_xml(text) else read_mt564(text)


def _is_xml(text: str) -> bool:
    return text.lstrip().startswith("<")


def _fin_messages(text: str) -> list[tuple[int, Message]]:
    return [(line, read_mt564(own)) for line, own in split_messages(text)]


def _xml_messages(text: str, file: str) -> list[tuple[int, Message]]:
    bodies = list(_headed_bodies(parse_xml(text, file)))
    texts = list(_document_texts(text)) if len(bodies) > 1 else [(1, text)] * len(bodies)
    if len(texts) != len(bodies):
        cause = "the messages in this file cannot be told apart"
        raise Refusal.because(cause, "Give each one a Document element, or a file.", file)
    # Read from the text that is kept, so that reading it again later is sure to give the same.
    return [(line, _xml_message(own, f"{file}:{line}")) for line, own in texts]


def _xml_message(text: str, place: str) -> Message:
    # A message cut from its envelope has lost the prefixes that the envelope declared.
    prefixes = sorted(set(_PREFIX.findall(text)) - {"xml", "xmlns"})
    declared = "".join(f' xmlns:{prefix}="{prefix}"' for prefix in prefixes)
    for header, body in _headed_bodies(parse_xml(f"<kept{declared}>{text}</kept>", place)):
        return read_seev(header, body, text)
    raise Refusal.because("this Document is empty", "Get the file again from its source.", place)


def _headed_bodies(root: Element) -> Iterator[tuple[Element | None, Element]]:
    header, bodies = None, set()
    for node in root.iter():
        if node.tag == "AppHdr":
            header = node
        elif node.tag == "Document":
            bodies.update(node[:1])
        elif node in bodies or node.tag in _BODIES:
            yield header, node
            header = None


def _document_texts(text: str) -> Iterator[tuple[int, str]]:
    """The first line and the text of each Document, after that of its header."""
    opened: dict[str, int] = {}
    header, line, counted = "", 1, 0
    for match in _LANDMARK.finditer(text):
        is_closing, name = match.groups()
        if name and not is_closing:
            opened[name] = match.start()
        elif name in opened:
            start = opened.pop(name)
            if name == "AppHdr":
                header = f"{text[start : match.end()]}\n"
                continue
            line, counted = line + text.count("\n", counted, start), start
            yield line, header + text[start : match.end()]
            header = ""
