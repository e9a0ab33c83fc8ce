"""The formats that a table can be saved in. Each becomes the same grid of cells."""

import re
from collections.abc import Container

from attrs import evolve

from ledger.importers.files import File, Text
from ledger.importers.formats.conventions import without_labels
from ledger.importers.formats.grid import Grid

# Neither is a header such as <TICKER>,<DATE>, nor a title such as [Closes].
_XML = re.compile(r"\s*<(?![\w ]+>([,;|]|\t<[\w ]+>[\t\n]))")
_JSON = re.compile(r"\s*(\{|\[\s*[^\w\s])")
_TOP_LINES, _TOP_CHARACTERS = 1_200, 1_000_000


def top_grid(file: File, text: Text, headings: Container[str]) -> Grid:
    """The start of a table, which is enough to tell how it is to be read."""
    if not is_delimited(text):
        return text_grid(file, text, headings)
    start = text.content[:_TOP_CHARACTERS].split("\n", _TOP_LINES)
    is_whole = len(start) <= _TOP_LINES and len(text.content) <= _TOP_CHARACTERS
    return text_grid(
        file, evolve(text, content="\n".join(start if is_whole else start[:-1])), headings
    )


def is_delimited(text: Text) -> bool:
    return not (_XML.match(text.content[:1000]) or _JSON.match(text.content[:1000]))


def text_grid(file: File, text: Text, headings: Container[str]) -> Grid:
    """A reader is imported only when a file needs it: most imports are one small CSV."""
    if _XML.match(text.content[:1000]):
        from ledger.importers.formats.ecb import read_ecb_xml

        return read_ecb_xml(file.name, text.content)
    if _JSON.match(text.content[:1000]):
        from ledger.importers.formats.json_rows import read_json

        return read_json(file.name, text.content, headings)
    from ledger.importers.formats.delimited import read_delimited

    lines = dict(enumerate(text.content.split("\n"), 1))
    return without_labels(read_delimited(file.name, lines, headings))
