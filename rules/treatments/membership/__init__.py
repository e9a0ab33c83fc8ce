"""Actions by which a line joins or leaves the basket."""
