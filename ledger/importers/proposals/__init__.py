"""The options that would get a refused file in: guessed from its content, and then tried.

Nothing here changes how a file is read. A person sees the proposal, and chooses to give it.
"""
