"""The syntax of SWIFT FIN: a file's messages, their headers, and their nested blocks of fields."""

import re
from collections.abc import Iterator
from itertools import pairwise

from attrs import Factory, define, frozen

_MAX_DEPTH = 8
_START = re.compile(r"\{1:|:16R:GENL")
_FIELD = re.compile(r"(?:^|\{4:)[ \t]*:(\d\d[A-Z]?):", re.MULTILINE | re.ASCII)
_QUALIFIED = re.compile(r":(\w{4})/(\w{0,8})/(.*)", re.DOTALL | re.ASCII)
_END = re.compile(r"-\}|^[-$][ \t]*$", re.MULTILINE)
_BASIC_HEADER = re.compile(r"\{1:[FAL]01(\w{8})", re.ASCII)
_APPLICATION_HEADER = re.compile(r"\{2:([IO])(\d{3})(?:(\d{4})(\d{6})(\w{8}))?", re.ASCII)


@frozen
class Field:
    tag: str
    qualifier: str
    scheme: str
    """Names whoever defined the value, if it is not a code of the standard."""
    value: str

    @property
    def name(self) -> str:
        return f":{self.tag}::{self.qualifier}"


@define
class Block:
    name: str
    fields: list[Field] = Factory(list)
    blocks: list["Block"] = Factory(list)

    def inner(self, *names: str) -> list["Block"]:
        return [block for block in self.blocks if block.name in names]

    def find(self, number: str, *qualifiers: str) -> list[Field]:
        """This block's own fields with a tag number, under any of its format letters."""
        numbered = (field for field in self.fields if field.tag.startswith(number))
        return [field for field in numbered if not qualifiers or field.qualifier in qualifiers]

    def text(self, number: str, *qualifiers: str) -> str:
        return next((field.value for field in self.find(number, *qualifiers)), "")

    def everywhere(self) -> Iterator[Field]:
        yield from self.fields
        for block in self.blocks:
            yield from block.everywhere()


@frozen
class FinMessage:
    type: str
    """Such as 564; empty if there is no header."""
    sender: str
    sent: str
    """When the network took it, as YYYYMMDDTHHMM, if the header says."""
    body: Block
    faults: list[str]


def split_messages(text: str) -> Iterator[tuple[int, str]]:
    """Each message's first line and text. An acknowledgement stays with what follows it."""
    cuts = [0, *(match.start() for match in _START.finditer(text)), len(text)]
    starts, has_fields = [0], False
    for start, end in pairwise(cuts):
        if has_fields:
            starts.append(start)
        has_fields = bool(_FIELD.search(text[start:end]))
    if not has_fields:
        starts.pop()
    line = 1
    for start, end in zip(starts, [*starts[1:], len(text)], strict=False):
        yield line, text[start:end]
        line += text.count("\n", start, end)


def parse_fin(text: str) -> FinMessage:
    header, *pieces = _FIELD.split(re.sub(r"\r\n?", "\n", text))
    faults: list[str] = []
    fields, has_ending = _fields(pieces)
    body = _nested(fields, faults)
    if "{1:" in header and not has_ending and not faults:
        faults.append("the message is cut short: it has no closing -}")
    basic, application = _BASIC_HEADER.search(header), _APPLICATION_HEADER.search(header)
    direction, kind, time, day, origin = application.groups("") if application else [""] * 5
    if direction == "O":
        return FinMessage(kind, origin, day and f"20{day}T{time}", body, faults)
    return FinMessage(kind, basic[1] if basic and direction else "", "", body, faults)


def _fields(pieces: list[str]) -> tuple[list[Field], bool]:
    """The fields, and whether the last is followed by the end of the text block."""
    tags, values = pieces[::2], pieces[1::2]
    last, *trailers = _END.split(values[-1], maxsplit=1)
    fields = []
    for tag, value in zip(tags, [*values[:-1], last], strict=True):
        qualified = _QUALIFIED.fullmatch(value.strip())
        fields.append(Field(tag, *qualified.groups() if qualified else ("", "", value.strip())))
    return fields, bool(trailers)


def _nested(fields: list[Field], faults: list[str]) -> Block:
    open_blocks = [Block("")]
    for field in fields:
        name = field.value.partition("\n")[0].strip()[:16]
        if field.tag == "16R" and len(open_blocks) < _MAX_DEPTH:
            open_blocks.append(Block(name))
            open_blocks[-2].blocks.append(open_blocks[-1])
        elif field.tag == "16S" and len(open_blocks) > 1 and open_blocks[-1].name == name:
            open_blocks.pop()
        elif field.tag in ("16R", "16S"):
            faults.append(f"its blocks do not nest, at :{field.tag}:{name!r}")
            return open_blocks[0]
        else:
            open_blocks[-1].fields.append(field)
    if len(open_blocks) > 1:
        faults.append(f"the message is cut short in {open_blocks[-1].name!r}")
    return open_blocks[0]
