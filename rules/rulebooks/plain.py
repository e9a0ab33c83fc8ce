"""The textbook divisor method: every setting at its default."""

from rules.rulebooks.settings import Rulebook

PRESETS = (Rulebook(name="plain", provider="Plain"),)
