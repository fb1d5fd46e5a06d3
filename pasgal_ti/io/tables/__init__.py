"""Tables as people save them: working out their layout, and reading their rows.

For a table of edges, `layout` runs these steps:

- `sample` takes the first records, and `readings` tries each delimiter on them.
- `heading` finds the titles and the header, and `dialect` recognises the files that we wrote.
- `columns` chooses the ends and the weight by their `names`, and `unnamed` by their values.

Then `rows` reads the whole table, with `ids` and `weights` for those columns. `directions` applies
columns such as oneway, and `doubts` warns of what only the whole table shows.

Tables of `places` and of `pairs` are read as a `sheet` of text, in which `axes` finds coordinates.
"""
