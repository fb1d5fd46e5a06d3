"""What breadth-first search and shortest paths share: one search from given sources."""
