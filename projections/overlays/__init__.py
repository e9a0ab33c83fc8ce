"""Indices that are built on other indices."""
