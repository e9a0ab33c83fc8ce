"""When intraday values are due, and when they are only indicative."""
