"""Keeping the record honest: its chain, seals, copies, minutes and approvals."""
