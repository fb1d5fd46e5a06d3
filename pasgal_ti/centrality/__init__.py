"""Closeness, betweenness and the diameter, which take a search from each of many vertices."""
