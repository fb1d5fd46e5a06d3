"""The colours of our pictures."""

RED, BLUE, ORANGE = "#d1495b", "#1d3557", "#e08e0b"
