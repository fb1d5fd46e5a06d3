"""Working with other libraries: the NetworkX backend, and executors."""
