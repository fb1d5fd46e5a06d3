"""What the problems share that take a plain search from each of many sources."""
