"""Data to standard output, and everything else to standard error."""

from cli.output.cells import safe, text
from cli.output.lines import note, report, say
from cli.output.rows import Format, show, show_cells, write_csv
from cli.output.tables import table_lines

__all__ = [
    "Format",
    "note",
    "report",
    "safe",
    "say",
    "show",
    "show_cells",
    "table_lines",
    "text",
    "write_csv",
]
