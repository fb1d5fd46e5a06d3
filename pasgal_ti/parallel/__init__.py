"""Building blocks for parallel kernels. No graph problem is known here."""
