"""Where what was published is wrong: by how much, why, and what the desk does about it."""
