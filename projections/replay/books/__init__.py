"""The accounts of an index: its market, and a book for each variant in each currency."""
