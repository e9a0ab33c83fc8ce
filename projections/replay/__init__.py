"""The calculation of a basket index, day by day."""

ENGINE = 2
"""Goes up with any change that can alter a result. Publications and checkpoints record it."""
