"""What each rulebook does about each action: pure functions from terms to adjustments."""
