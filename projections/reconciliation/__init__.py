"""An index compared with somebody else's figures for it."""
