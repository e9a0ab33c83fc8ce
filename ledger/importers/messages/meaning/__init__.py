"""What a notice means for an index: the terms of an action, or why there are none yet."""
