"""When intraday values are struck, and when they are only indicative."""
