"""The argument GRAPH, and the flags for reading it."""

from contextvars import ContextVar
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Argument

from ... import generators
from ...graph import Graph
from ...graph.inner import extras_of
from ...io.options import Options
from ...io.reading import graph_at
from ...io.source import suffix_of
from ...runtime import meter
from ..flags import column_key, graph_flag, number_or_word
from ..outputs.paths import MAP_SUFFIXES

GraphName = Annotated[
    str,
    Argument(
        metavar="GRAPH", help="A file, - for standard input, or a spec such as gen:road,n=1000."
    ),
]

# This names the picture or file for a GIS that the running command is to make, if any.
_map_file = ContextVar("map_file", default="")


@dataclass(frozen=True)
class Reading:
    """How to read the graph. What is not given is worked out from the file."""

    format: Annotated[str | None, graph_flag(help="The input's format, if it is not detected.")] = (
        None
    )
    directed: Annotated[
        bool | None,
        graph_flag(
            "--directed/--undirected",
            help="Whether edges have directions; by default, as the file says.",
        ),
    ] = None
    relabel: Annotated[bool, graph_flag(help="--no-relabel takes a list's ids as vertices.")] = True
    header: Annotated[bool | None, graph_flag(help="Whether the first row names the columns.")] = (
        None
    )
    source_column: Annotated[
        str | None, graph_flag(help="The column of edge sources, by name or position from 0.")
    ] = None
    target_column: Annotated[str | None, graph_flag(help="The column of edge targets.")] = None
    weight_column: Annotated[
        str | None,
        graph_flag(
            "--weight-column",
            "--weight",
            help="The column of weights; for an OSM file, length or travel_time.",
        ),
    ] = None
    no_weight: Annotated[bool, graph_flag("--no-weight", help="Ignore any weights.")] = False
    delimiter: Annotated[
        str | None, graph_flag(help="What separates columns: one character, or 'tab'.")
    ] = None
    decimal: Annotated[str | None, graph_flag(help="The weights' decimal mark: . or ,")] = None
    encoding: Annotated[str | None, graph_flag(help="The text's encoding, such as cp1251.")] = None
    default_weight: Annotated[
        str | None, graph_flag(metavar="NUMBER|skip", help="The weight of rows that have none.")
    ] = None
    sheet: Annotated[
        str | None, graph_flag(help="A workbook's sheet, by name or position from 0.")
    ] = None
    comments: Annotated[
        bool | None, graph_flag(help="Whether lines that start with #, % or // are comments.")
    ] = None
    stray_ids: Annotated[
        str | None,
        graph_flag(metavar="keep|skip", help="What to do with ids such as NULL or Total."),
    ] = None
    network: Annotated[
        str | None,
        graph_flag(help="Of an OSM file: drive, bike or walk. Of a Pajek project: its name."),
    ] = None
    label: Annotated[
        str | None, graph_flag(metavar="NAME", help="The node attribute to take as the label.")
    ] = None
    split_zones: Annotated[
        bool | None, graph_flag(help="In a TNTP file, keep routes from passing through zones.")
    ] = None
    max_expansion: Annotated[
        float | None, graph_flag(metavar="TIMES", help="How far a compressed file may swell.")
    ] = None
    memory_map: Annotated[
        bool,
        graph_flag("--memory-map", help="Map a .arrow or .bin file that is too large to copy."),
    ] = False

    def load(self, name: str, *, weights: bool = True) -> Graph:
        """Read or generate a graph.

        `weights` says whether a generator should make weights, where its spec leaves that open.
        """
        graph = (
            self._generated(name, weights)
            if name.startswith(generators.PREFIX)
            else graph_at(name, self.format, self.options())
        )
        map_file = _map_file.get()
        if map_file and (graph.coordinates is None or not graph.num_vertices):
            raise ValueError(f"{name} has no coordinates, so {map_file} cannot be made")
        if suffix_of(map_file) in MAP_SUFFIXES and not extras_of(graph).geographic:
            raise ValueError(
                f"{map_file} would be in longitude and latitude, and the x and y of {name} are in "
                "a plane; write a .csv, or draw it with --plot"
            )
        return graph

    def _generated(self, spec: str, weights: bool) -> Graph:
        meter.report("generating")
        settings: dict[str, Any] = {} if self.directed is None else {"directed": self.directed}
        if self.no_weight or not (weights or "weights=" in spec):
            settings["weights"] = "none"
        return generators.generate(spec, **settings)

    def options(self) -> Options:
        return Options(
            sheet=column_key(self.sheet),
            comments=self.comments,
            stray_ids=self.stray_ids,
            network=self.network,
            label=self.label,
            split_zones=self.split_zones,
            max_expansion=self.max_expansion,
            memory_map=self.memory_map,
            shapes=bool(_map_file.get()),
            directed=self.directed,
            relabel=self.relabel,
            source=column_key(self.source_column),
            target=column_key(self.target_column),
            weight=False if self.no_weight else column_key(self.weight_column),
            header=self.header,
            delimiter=self.delimiter,
            decimal=self.decimal,
            encoding=self.encoding,
            default_weight=number_or_word(self.default_weight),
        )
