"""Guessing the columns of a file of closes or levels that has no header."""

from collections.abc import Sequence

from ledger.importers.formats.conventions import with_numbered_columns
from ledger.importers.formats.grid import Grid
from ledger.importers.proposals.samples import sampled
from ledger.importers.tables.layout import Layout
from ledger.reading_options import NO_OPTIONS, ReadingOptions


def without_a_header(grid: Grid, layouts: Sequence[Layout]) -> ReadingOptions:
    """The close is the only figure, or else it follows the open, the high and the low."""
    _, samples = sampled(with_numbered_columns(grid)) or (None, [])
    dates = [sample for sample in samples if sample.has_dates]
    figures = [sample for sample in samples if sample.has_figures]
    names = [s for s in samples if s.values and s not in dates and s not in figures]
    figure = {"prices": "close", "levels": "level"}
    wanted = next((figure[layout.name] for layout in layouts if layout.name in figure), None)
    if not (wanted and dates and (len(figures) == 1 or len(figures) >= 4)):
        return NO_OPTIONS
    columns = {dates[0].heading: "date", figures[3 if figures[1:] else 0].heading: wanted}
    if wanted == "close":
        columns |= {sample.heading: "security" for sample in names[:1]}
    return ReadingOptions(columns=columns)
