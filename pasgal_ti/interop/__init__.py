"""Working with other libraries: the NetworkX backend, and SciPy's csgraph."""
