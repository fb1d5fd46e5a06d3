"""What commands give: a report to print, rows to save, and a map to draw."""
