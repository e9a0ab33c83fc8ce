"""The figures of the audit report."""
