"""What the ledger says about the candidates of a review."""
