"""Files that hold another: a .zip or .tar with one graph, and a workbook with a sheet of edges."""

from ...graph import Graph
from ..archives import files_in, is_workbook, tar_member, unzipping, zip_member
from ..reading import graph_in
from ..source import Source
from .arrays import graph_in_npz


def read_zip(source: Source, format: str | None = None) -> Graph:
    """Read the graph in a zip file. `format` is that of the member, if the caller names it."""
    with unzipping(source) as archive:
        names = files_in(archive)
        if names and all(name.endswith(".npy") for name in names):
            return graph_in_npz(source, archive, format)
        if format is None and is_workbook(archive):
            format = "edgelist"
        with zip_member(source, archive) as member:
            return graph_in(member, format)[0]


def read_tar(source: Source, format: str | None = None) -> Graph:
    with tar_member(source) as member:
        return graph_in(member, format)[0]
