"""What the rulebooks say, as frozen values and pure functions."""
