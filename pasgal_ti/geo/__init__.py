"""Results on their network: as layers for a GIS, and as pictures."""

RED, BLUE, ORANGE = "#d1495b", "#1d3557", "#e08e0b"
