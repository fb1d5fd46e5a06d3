"""The one reader of tables, as people save them, for edges, places and pairs.

`opening.table_in` gives a `table.FileTable`: its columns' names, and its rows a chunk at a time.

- `delimited` reads text and workbooks. Their `layout` is worked out from a `sample` of the first
  rows, and `dialect` recognises the files that we wrote.
- `columnar` reads Parquet and Arrow, whose columns have types.
- `ids` and `numbers` convert a column, whichever of those it comes from.

On top of that, `edges` reads a graph. `columns` chooses its ends and weight by their `names`, and
`unnamed` by their places. The `preamble` has what the file says outside its rows, and `isolated`
its vertices without edges.

`places` and `pairs` read labels, or points in the columns that `axes` finds, and `own_ids` finds
the column that names each place. `trips` reads pairs of such ids, with a number for each.

What has one sensible reading is read. What has two is refused, with the option that picks one.
"""
