"""How much a file may hold. Each limit is far above real use."""

MAX_FILE_BYTES = 2 * 1024**3
MAX_DOCUMENT_BYTES = 64 * 1024**2
"""For XML, which is held whole as a tree."""
MAX_DEFINITION_BYTES = 1024**2
MAX_LINE_LENGTH = 1_000_000
MAX_CELL_LENGTH = 10_000
MAX_HEADER_LINE = 50
"""How far down a file its header may be."""
MAX_XML_DEPTH = 64
MAX_WORKBOOK_BYTES = 512 * 1024**2
"""Once unpacked."""
MAX_SHEET_CELLS = 20_000_000
MAX_FAULTY_ROWS = 1_000
"""Past this many in one table, the rest are only counted."""


def in_megabytes(size: int) -> str:
    return f"{size // 1024**2:,} MB"
