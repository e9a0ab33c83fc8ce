"""Workbooks: xlsx, xls and ods. A cell's format counts as its text would in CSV."""

from collections.abc import Callable

from ledger.importers.cells.values import as_text
from ledger.importers.files import File
from ledger.importers.formats.grid import Grid, Line, Sheet
from ledger.importers.formats.workbooks.cells import SAVE_AGAIN, Book, Tab
from rules.problems import Refusal, suggestion

_DAYS_TO_1904 = 1462


def read_workbook(file: File, only: str | None) -> list[Grid]:
    """The sheet called `only`, or else every visible sheet that is not empty."""
    try:
        book = _reader(file)(file)
        tabs = [_named(only, book, file)] if only else [t for t in book.tabs if t.is_visible]
        grids = [_grid(file, book, tab) for tab in tabs]
    except (Refusal, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in a library is not an Exception.
        cause = "the workbook is damaged, or has a password"
        raise Refusal.because(cause, SAVE_AGAIN, file.name) from None
    return [grid for grid in grids if grid.lines]


def _reader(file: File) -> Callable[[File], Book]:
    if not file.data.startswith(b"PK"):
        from ledger.importers.formats.workbooks.xls import read_xls

        return read_xls
    if b"opendocument.spreadsheet" in file.data[:200]:
        from ledger.importers.formats.workbooks.ods import read_ods

        return read_ods
    from ledger.importers.formats.workbooks.xlsx import read_xlsx

    return read_xlsx


def _named(wanted: str, book: Book, file: File) -> Tab:
    if found := [tab for tab in book.tabs if tab.name.casefold() == wanted.casefold()]:
        return found[0]
    names = [tab.name for tab in book.tabs]
    remedy = f"{suggestion(wanted, names)}Its sheets are: {', '.join(names)}."
    raise Refusal.because(f"the workbook has no sheet called {wanted!r}", remedy, file.name)


def _grid(file: File, book: Book, tab: Tab) -> Grid:
    rows = {number: cells for number, cells in tab.rows() if any(cell != "" for cell in cells)}
    width = max(map(len, rows.values()), default=0)
    lines = [Line(n, [*cells, *[""] * (width - len(cells))]) for n, cells in rows.items()]
    name = f"{file.name}[{tab.name}]" if len(book.tabs) > 1 else file.name

    def text_of(number: int) -> str:
        return " | ".join(map(as_text, rows.get(number, ())))

    shift = _DAYS_TO_1904 * book.counts_from_1904
    return Grid(Sheet(name, "workbook", text_of, tab.name, shift), lines)
