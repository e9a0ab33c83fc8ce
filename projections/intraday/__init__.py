"""An index's values through a day, from ticks."""
