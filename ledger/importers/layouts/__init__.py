"""Every kind of table that `import` reads, in the order in which they are recorded."""

from ledger.importers.layouts import actions, baskets, market, overlays, reference, reviews

LAYOUTS = tuple(
    layout
    for module in (reference, market, reviews, overlays, baskets, actions)
    for layout in module.LAYOUTS
)
