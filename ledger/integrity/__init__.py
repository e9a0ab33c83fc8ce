"""Showing that the record is whole: its hash chain, seals and exports."""
