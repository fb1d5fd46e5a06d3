"""Other libraries, each on its own prepared graph and by its fastest call."""
