"""The formats that a table can be saved in. Each becomes the same grid of cells."""

import re
from collections.abc import Container

from ledger.importers.files import File, Text
from ledger.importers.formats.grid import Grid

# Neither is a header such as <TICKER>,<DATE>, nor a title such as [Closes].
_XML = re.compile(r"\s*<(?![\w ]+>([,;|]|\t<[\w ]+>[\t\n]))")
_JSON = re.compile(r"\s*(\{|\[\s*[^\w\s])")


def text_grid(file: File, text: Text, headings: Container[str]) -> Grid:
    """A reader is imported only when a file needs it: most imports are one small CSV."""
    if _XML.match(text.content[:1000]):
        from ledger.importers.formats.ecb import read_ecb_xml

        return read_ecb_xml(file.name, text.content)
    if _JSON.match(text.content[:1000]):
        from ledger.importers.formats.json_lines import read_json

        return read_json(file.name, text.content)
    from ledger.importers.formats.delimited import read_delimited

    return read_delimited(file.name, dict(enumerate(text.content.split("\n"), 1)), headings)
