"""One shortest path."""
