"""Payments in cash, and the tax on them."""
