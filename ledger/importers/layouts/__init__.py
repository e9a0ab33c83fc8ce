"""Every kind of table that `import` reads, in the order in which they are recorded."""

from ledger.importers.layouts import actions, baskets, market, outside, overlays, reference, reviews

LAYOUTS = tuple(
    layout
    for module in (reference, market, reviews, overlays, baskets, actions)
    for layout in module.LAYOUTS
)
OUTSIDE_LAYOUTS = (outside.LEVELS, outside.HOLDINGS)
COLUMNS = {
    column.name: column for layout in (*OUTSIDE_LAYOUTS, *LAYOUTS) for column in layout.columns
}
"""A column of each name that some table has."""
