"""The checks that stand between a calculation and its publication."""
