"""Who may record what: approvals in four-eyes mode, and minutes."""
