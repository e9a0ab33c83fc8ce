"""What an auditor asks for: the log, the verification, the report's figures and read models."""
