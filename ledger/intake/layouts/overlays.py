"""The tables that overlays read."""

from ledger.intake.tables.layout import Layout

LAYOUTS: tuple[Layout, ...] = ()
