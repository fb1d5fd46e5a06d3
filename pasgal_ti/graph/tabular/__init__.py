"""From the columns of a table to edges, for data frames and for the readers of files.

- `frames` takes a data frame's columns as Arrow's.
- `numbering` turns ids into vertices.
- `column_names` tells which column is the weight, and `directions` which ways a row is open.
- `table_edges` puts those together.
"""
