"""The commands that calculate and then append. Everything else in `projections` only reads."""
