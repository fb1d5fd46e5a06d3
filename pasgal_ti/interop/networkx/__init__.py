"""The NetworkX backend `pasgal_ti`."""
