"""The accounts of companies, read from the ledger."""
