"""What follows from the ledger."""
