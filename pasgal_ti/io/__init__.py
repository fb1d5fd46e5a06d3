"""Reading and writing graph files.

A file is read in this order:

- `options` checks what the caller says, and `reading` runs the steps below.
- `source` opens and decompresses the file, within the limit that `expansion` sets.
- `archives` and `workbooks` take the file that matters out of a .zip, .tar or .xlsx.
- `detect` tells the format, by `signatures` or the suffixes in the `catalogue`. `foreign`
  recognises those that are not read.
- `formats/` has the readers and writers. `tables/` is the one reader of tables.
- `text` cuts text, in one of the `encodings`, into blocks of lines. `fields` splits those with the
  help of `arrow_csv`.

`saving` writes a graph, and `writing` has what the writers share. `errors` has the exceptions.
"""

from typing import Any

from ..graph import Graph
from .errors import GraphFormatError
from .options import Options
from .reading import graph_at
from .saving import write

__all__ = ["GraphFormatError", "read", "write"]


def read(
    path: Any,
    *,
    format: str | None = None,
    directed: bool | None = None,
    relabel: bool = True,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    memory_map: bool = False,
    default_weight: float | str | None = None,
    edge_ids: bool = False,
    network: str = "drive",
    label: str | None = None,
    split_zones: bool | None = None,
    max_expansion: float | None = None,
    sheet: str | int | None = None,
    comments: bool | None = None,
    stray_ids: str | None = None,
) -> Graph:
    """Read a graph from a path, from "-" (standard input) or from an open binary file.

    Each option that is left out is worked out from the file; docs/formats.md says how.

    Parameters
    ----------
    path : path-like or binary file
    format : str, optional
        A name or a suffix from docs/formats.md.
    directed : bool, optional
        By default what the file says, else directed.
    relabel : bool
        In a list of edges the vertices are the ids that occur, in sorted order. False takes the
        ids themselves as vertices.
    source, target, weight : str or int, optional
        A table's columns, by name or by position from 0. `weight=False` drops any weights.
        Where edges have attributes, `weight` names one; of an OSM file, "length" (the default, in
        metres) or "travel_time" (in seconds).
    header : bool, optional
        Whether an edge list's first row names its columns.
    delimiter, decimal, encoding : str, optional
        The character between an edge list's fields (" " for any white space), the decimal mark
        of its weights, and the encoding of any text format.
    memory_map : bool
        Map a .arrow or .bin file instead of copying it. It must then not be changed in place while
        the graph lives; replacing it, as `write` does, is safe. Windows cannot replace a mapped
        file, so there it is always copied.
    default_weight : number or "skip", optional
        The weight of edges that have none, or "skip" to leave those out.
    edge_ids : bool
        Remember for each edge the row that it came from, counting the file's edges from 0. Of an
        OSM file, these are rows of `osm_tables`.
    network : str
        The streets to take from an OSM file: "drive", "bike" or "walk". Of a Pajek project, the
        name of its network.
    label : str, optional
        The node attribute of a GraphML, GEXF or GML file to take as the label, or "id".
    split_zones : bool, optional
        Keep routes from passing through a TNTP file's zones. Links into zone z then end at a
        vertex of their own, with the label -z. False lets routes pass.
    max_expansion : float, optional
        How many times its size a compressed file may swell; docs/limits.md has the default.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0.
    comments : bool, optional
        Whether an edge list's lines that start with #, % or // are comments, or else rows.
    stray_ids : "keep" or "skip", optional
        Whether ids such as NULL among numbers, or a matrix's Total, are vertices or are left out.

    Returns
    -------
    Graph
        The graph, with the file's ids as its `labels`.

    Raises
    ------
    GraphFormatError
        If the file is no graph, is damaged or has two readings, with its name and the place.
    """
    options = Options(
        directed=directed,
        relabel=relabel,
        source=source,
        target=target,
        weight=weight,
        header=header,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        memory_map=memory_map,
        default_weight=default_weight,
        edge_ids=bool(edge_ids),
        network=None if network == "drive" else network,
        label=label,
        split_zones=split_zones,
        max_expansion=max_expansion,
        sheet=sheet,
        comments=comments,
        stray_ids=stray_ids,
    )
    return graph_at(path, format, options)
