"""Searches on rasters and volumes, whose edges are never stored.

    grid, filling       The public `Grid` and `fill_depressions`.
    searches, result    The problems that `sssp`, `bfs` and `shortest_path` pose on a grid.
    propagation         The same for `propagate`.

How a search runs:

    frame               The numbering of cells, inside a frame of walls.
    spans               The lengths of steps.
    stencil             A cell's arcs, as the engine in `frontier` takes them.
    terrain             Cells, lengths and a stencil together, and the search by cost over them.
    forest              Parents and nearest sources, from finished distances.
    path, tiles         One path, in growing windows; a Dask array, tile by tile.

Where a raster lies on the Earth is in `placement`, and `files` reads and writes it.
"""
