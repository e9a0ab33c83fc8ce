"""Reviews worked out from the ledger: their dates, proposals, decisions and daily tests."""
