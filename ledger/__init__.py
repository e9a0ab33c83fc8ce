"""What was recorded: events, the journal, the checks at the door and the file readers."""
