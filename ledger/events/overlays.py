"""Inputs and records of overlays and intraday values."""

from ledger.events.fact import Fact

KINDS: tuple[type[Fact], ...] = ()
