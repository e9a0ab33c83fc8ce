"""Publishing levels, and correcting what was published."""
