"""The two standards, each read into a `Notice`."""
