"""The terms of corporate actions, and the shape of what a treatment makes of them."""
