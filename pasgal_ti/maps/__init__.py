"""Results on their network: as GeoJSON, and as pictures."""
