"""Index definitions, read from TOML."""
