"""What takes an index through a day: its news, its agenda and its pending baskets."""
