"""From an open source to its graph, whatever the format."""

from typing import Any

from ..graph import Graph
from ..graph.inner import described, extras_of, unweighted
from . import detect
from .errors import GraphFormatError
from .formats import FORMATS, format_named
from .options import Options, checked
from .source import Source, opened

_SPECIAL = (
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
)


def graph_in(source: Source, format: str | None) -> tuple[Graph, str]:
    if format and format not in detect.ARCHIVES and (kind := detect.archive_format(source)):
        archive = FORMATS[kind]  # The format that the caller names is that of the file within.
        return archive.function(archive.reader)(source, format), format
    name = format or ("adjlist" if source.suffix == ".adjlist" else detect.format_of(source))
    chosen, options = FORMATS[name], source.options
    for key in _SPECIAL:
        is_given = vars(options)[key] is not None and not (
            key == "weight" and options.weight is False
        )
        if is_given and key not in chosen.options:
            raise GraphFormatError(f"the option {key} does not apply to the {name} format")
    graph: Graph = chosen.function(chosen.reader)(source)
    if options.edge_ids and extras_of(graph).edge_ids is None:
        raise GraphFormatError(
            f"the option edge_ids needs a list of edges, which this {name} file is not"
        )
    return graph, name


def graph_at(path: Any, format: str | None, options: Options) -> Graph:
    name = None if format is None else format_named(format)
    with opened(path, checked(options)) as source:
        graph, name = graph_in(source, name)
    source.warn()
    graph = unweighted(graph) if options.weight is False else graph
    return described(graph, format=name, assumptions=tuple(source.assumptions))
