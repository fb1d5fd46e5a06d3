"""Many distances at once."""
