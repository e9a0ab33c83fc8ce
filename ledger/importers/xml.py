"""XML, read within limits and without ever expanding an entity."""

import re
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from ledger.importers.limits import MAX_DOCUMENT_BYTES, MAX_XML_DEPTH, in_megabytes
from rules.problems import Refusal

_DECLARATION = re.compile(r"<\?xml\s[^>]{0,200}\?>")
_REMEDY = "Get the file again from its source."


def parse_xml(text: str, name: str = "") -> Element:
    """An element whose children are the text's roots, of which a message may have two.

    Tags and attributes lose their namespaces; an element keeps its own as the attribute `xmlns`.
    `name` is the place that a refusal gives.
    """
    if len(text) > MAX_DOCUMENT_BYTES:
        cause = f"the XML is larger than {in_megabytes(MAX_DOCUMENT_BYTES)}"
        raise Refusal.because(cause, "Split it into several files.", name)
    parser = DefusedXMLParser(target=_Builder(name), forbid_dtd=True)
    body = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text)
    try:
        parser.feed(f"<file>{body}</file>")
        root: Element = parser.close()
    except (ParseError, DefusedXmlException, UnicodeError) as error:
        if "<!DOCTYPE" in text or "<!ENTITY" in text:
            cause = "the XML has a DOCTYPE, and entities are never expanded"
            raise Refusal.because(cause, "Remove the DOCTYPE.", name) from None
        line, _ = getattr(error, "position", (1, 0))
        cause = f"the XML is not well formed: {str(error).partition(':')[0]}"
        raise Refusal.because(cause, _REMEDY, f"{name}:{line}") from None
    return root


class _Builder(TreeBuilder):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self._depth = 0

    def start(self, tag: str, attrs: dict[str, str], /) -> Element:
        if self._depth > MAX_XML_DEPTH:
            cause = f"the XML is nested more than {MAX_XML_DEPTH} deep"
            raise Refusal.because(cause, _REMEDY, self._name)
        self._depth += 1
        namespace, _, local = tag.rpartition("}")
        attributes = {key.rpartition("}")[2]: value for key, value in attrs.items()}
        return super().start(local, attributes | ({"xmlns": namespace[1:]} if namespace else {}))

    def end(self, tag: str, /) -> Element:
        self._depth -= 1
        return super().end(tag.rpartition("}")[2])
