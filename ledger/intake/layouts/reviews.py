"""The tables that reviews read."""

from ledger.intake.tables.layout import Layout

LAYOUTS: tuple[Layout, ...] = ()
