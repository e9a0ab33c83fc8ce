"""What was recorded: events, the journal, validation and the file readers."""
