"""What one cell can hold, and how people spell it."""
