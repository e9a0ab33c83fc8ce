"""One account of each company: its share basis, capital, state and lineage, for any day."""
