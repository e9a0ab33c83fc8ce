"""One day's working, as an auditor would check it by hand."""

from collections.abc import Iterator
from datetime import date

from ledger.view import View
from projections.indices import definition_of, last_day
from projections.queries.levels import require_book
from projections.queries.overlay_explanation import overlay_explanation
from projections.queries.worksheet import ExplanationLine, Worksheet
from projections.replay import days
from rules.definition import Definition
from rules.numbers import exact


@exact
def explain(
    view: View, index: str, day: date, *, variant: str | None = None, currency: str | None = None
) -> list[ExplanationLine]:
    """The very adjustments that the replay applied, then the divisor, the close and who moved
    it. For the day after the last closes it stops at the open."""
    book = require_book(view, index, variant, currency)
    definition = definition_of(view, index, day)
    if not isinstance(definition, Definition):
        return [
            ExplanationLine(variant=book[0], currency=book[1], step=label, text=text)
            for label, text in overlay_explanation(view, index, day)
        ]
    sheets = _first_day(view, definition) if day == definition.base_date else _day(view, index, day)
    return [
        line
        for sheet in sheets
        for line in sheet.lines
        if variant in (None, line.variant) and currency in (None, line.currency)
    ]


def _first_day(view: View, definition: Definition) -> Iterator[Worksheet]:
    for close in days.snapshots(view, definition.id, definition.base_date):
        sheet = Worksheet(view, definition, close)
        sheet.launch()
        yield sheet


def _day(view: View, index: str, day: date) -> list[Worksheet]:
    days.require_closes(view, index, day, at_open=True)
    run = days.opened(view, index, day)
    sheets = [Worksheet(view, run.rules.on(day), opened) for opened in days.snapshots_of(run)]
    for n, (sheet, book) in enumerate(zip(sheets, run.books, strict=True)):
        opening = run.openings[n] if run.openings else None
        sheet.open(book.level, book.applied, opening)  # A book keeps its level until it closes.

    result = run.close() if day <= (last_day(view, index) or day) else None
    for sheet, book, close in zip(sheets, run.books, days.snapshots_of(run), strict=True):
        if result is None:
            sheet.await_closes()
        else:
            sheet.close(book.level, book.applied, close, result)
    return sheets
