"""What comes before and after a publication: the checks, and the files for index users."""
