"""From an open source to its graph, whatever the format."""

from typing import Any

from ..graph import Graph
from ..graph.inner import described, extras_of, unweighted
from . import detect
from .errors import GraphFormatError
from .formats import FORMATS, NPY, format_named
from .options import Options, checked
from .source import Source, opened

# Only some formats take these options. `Format.options` says which.
_FORMAT_OPTIONS = (
    "source",
    "target",
    "weight",
    "header",
    "delimiter",
    "decimal",
    "encoding",
    "default_weight",
    "network",
    "label",
    "split_zones",
    "comments",
    "stray_ids",
)


def graph_in(source: Source, format: str | None) -> tuple[Graph, str]:
    """Read an open source, and return its graph and the name of its format."""
    if format and format not in detect.ARCHIVES and (kind := detect.archive_format(source)):
        archive = FORMATS[kind]  # The format that the caller names is that of the file within.
        return archive.function(archive.reader)(source, format), format
    name = format or detect.format_of(source)
    # An array of NumPy's may be laid out as a matrix or an edge index, as text may.
    layout = [name] if name in ("matrix", "edge-index") and source.head.startswith(NPY) else []
    chosen = FORMATS["npy" if layout else name]
    options = source.options
    if options.sheet is not None and source.sheet is None and name not in detect.ARCHIVES:
        raise GraphFormatError("the option sheet applies only to a workbook")
    for key in _FORMAT_OPTIONS:
        value = getattr(options, key)
        drops_weights = key == "weight" and value is False  # Every format allows that.
        is_given = value is not None and not drops_weights
        if is_given and key not in chosen.options:
            raise GraphFormatError(f"the option {key} does not apply to the {name} format")
    graph: Graph = chosen.function(chosen.reader)(source, *layout)
    if options.edge_ids and extras_of(graph).edge_ids is None:
        raise GraphFormatError(
            f"the option edge_ids needs a list of edges, which this {name} file is not"
        )
    return graph, name


def graph_at(path: Any, format: str | None, options: Options) -> Graph:
    """Open a path and read its graph. Doubts become warnings once the reading has succeeded."""
    name = None if format is None else format_named(format)
    with opened(path, checked(options)) as source:
        graph, name = graph_in(source, name)
    source.warn()
    if options.weight is False:
        graph = unweighted(graph)
    return described(graph, format=name, assumptions=tuple(source.assumptions))
