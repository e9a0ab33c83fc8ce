"""Formulas of the indices that are built on another index."""
