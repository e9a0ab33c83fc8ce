"""One screen to start the day: where every index stands, and what needs a person."""
