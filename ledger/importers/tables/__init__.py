"""The one reader behind every table, whatever its file format and its kind."""
