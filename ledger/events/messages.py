"""Announcements as they arrived."""

from ledger.events.fact import Fact

KINDS: tuple[type[Fact], ...] = ()
