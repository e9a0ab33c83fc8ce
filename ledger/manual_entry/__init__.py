"""What a person enters directly, without a file."""
