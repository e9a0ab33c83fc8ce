"""A recipe keeps the options for one layout of file, and recognises such files by itself."""
