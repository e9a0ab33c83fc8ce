"""Readers that turn outside files into drafts of entries."""
