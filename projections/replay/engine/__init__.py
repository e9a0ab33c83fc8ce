"""The state of one index in a replay, and how a day changes it."""
