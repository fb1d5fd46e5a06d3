"""Tables of edges as people save them: working out their layout, and reading their rows."""
