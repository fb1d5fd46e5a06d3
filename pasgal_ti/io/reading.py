"""From an open source to its graph, whatever the format."""

from typing import Any

from ..graph import Graph
from ..graph.inner import described, extras_of, labels_of, unweighted
from ..lazy import importing
from . import detect
from .catalogue import FORMATS, format_named
from .errors import GraphFormatError
from .options import Options, checked
from .signatures import ARCHIVES, NPY, archive_format
from .source import Source, opened

# Only some formats take these options.
_FORMAT_OPTIONS = dict.fromkeys(key for format in FORMATS.values() for key in format.options)


def graph_at(path: Any, format: str | None, options: Options) -> Graph:
    """Open a path and read its graph. Doubts become warnings once the reading has succeeded."""
    name = None if format is None else format_named(format)
    with opened(path, checked(options)) as source:
        graph, name = graph_in(source, name)
        if not labels_of(graph).numeric:
            source.require_one_reading(graph.labels)
    source.warn()
    if options.weight is False:
        graph = unweighted(graph)
    return described(graph, format=name, assumptions=tuple(source.assumptions))


def graph_in(source: Source, format: str | None) -> tuple[Graph, str]:
    """Read an open source, and return its graph and the name of its format."""
    name = format or detect.format_of(source)
    if name in ARCHIVES:
        graph = _graph_in_archive(source, name, None)
    elif format and (kind := archive_format(source)):
        graph = _graph_in_archive(source, kind, format)
    else:
        graph = _graph_in_file(source, name)
    if source.options.edge_ids and extras_of(graph).edge_ids is None:
        raise GraphFormatError(
            f"the option edge_ids needs a list of edges, which this {name} file is not"
        )
    return graph, name


def _graph_in_archive(source: Source, kind: str, format: str | None) -> Graph:
    """`format` is that of the file within, if the caller names it."""
    with importing:
        from .archives import files_in, is_workbook, tar_member, unzipping, zip_member
        from .formats.arrays import graph_in_npz

    if kind == "tar":
        with tar_member(source) as member:
            return graph_in(member, format)[0]
    with unzipping(source) as archive:
        names = files_in(archive)
        if names and all(name.endswith(".npy") for name in names):
            return graph_in_npz(source, archive, format)
        if format is None and is_workbook(archive):
            format = "edgelist"
        with zip_member(source, archive) as member:
            return graph_in(member, format)[0]


def _graph_in_file(source: Source, name: str) -> Graph:
    # An array of NumPy's may be laid out as a matrix or an edge index, as text may.
    layout = [name] if name in ("matrix", "edge-index") and source.head.startswith(NPY) else []
    chosen = FORMATS["npy" if layout else name]
    options = source.options
    if options.sheet is not None and source.sheet is None:
        raise GraphFormatError("the option sheet applies only to a workbook")
    for key in _FORMAT_OPTIONS:
        value = getattr(options, key)
        drops_weights = key == "weight" and value is False  # Every format allows that.
        is_given = value is not None and not drops_weights
        if is_given and key not in chosen.options:
            raise GraphFormatError(f"the option {key} does not apply to the {name} format")
    assert chosen.reader
    return chosen.function(chosen.reader)(source, *layout)
