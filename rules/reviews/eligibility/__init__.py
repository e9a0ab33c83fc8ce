"""Who may be in an index: size, free float, trading, and the screens on them."""
