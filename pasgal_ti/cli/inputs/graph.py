"""The argument GRAPH, and the flags for reading it."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

from typer import Argument, Option

from ... import generators
from ...graph import Graph
from ...graph.inner import extras_of
from ...io.options import Options
from ...io.reading import graph_at
from ...io.source import suffix_of
from ...runtime import meter
from ..flags import column_key, number_or_word
from ..outputs.paths import MAP_SUFFIXES

GraphName = Annotated[
    str,
    Argument(
        metavar="GRAPH", help="A file, - for standard input, or a spec such as gen:road,n=1000."
    ),
]


@dataclass(frozen=True)
class Reading:
    """How to read the graph. What is not given is worked out from the file."""

    format: Annotated[str | None, Option(help="The input's format, if it is not detected.")] = None
    directed: Annotated[
        bool | None,
        Option(
            "--directed/--undirected",
            help="Whether edges have directions; by default, as the file says.",
        ),
    ] = None
    relabel: Annotated[bool, Option(help="--no-relabel takes a list's ids as vertices.")] = True
    header: Annotated[bool | None, Option(help="Whether the first row names the columns.")] = None
    source_column: Annotated[
        str | None, Option(help="The column of edge sources, by name or position from 0.")
    ] = None
    target_column: Annotated[str | None, Option(help="The column of edge targets.")] = None
    weight_column: Annotated[
        str | None,
        Option(
            "--weight-column",
            "--weight",
            help="The column of weights; for an OSM file, length or travel_time.",
        ),
    ] = None
    no_weight: Annotated[bool, Option("--no-weight", help="Ignore any weights.")] = False
    delimiter: Annotated[
        str | None, Option(help="What separates columns: one character, or 'tab'.")
    ] = None
    decimal: Annotated[str | None, Option(help="The weights' decimal mark: . or ,")] = None
    encoding: Annotated[str | None, Option(help="The text's encoding, such as cp1251.")] = None
    default_weight: Annotated[
        str | None, Option(metavar="NUMBER|skip", help="The weight of rows that have none.")
    ] = None
    sheet: Annotated[str | None, Option(help="A workbook's sheet, by name or position from 0.")] = (
        None
    )
    comments: Annotated[
        bool | None, Option(help="Whether lines that start with #, % or // are comments.")
    ] = None
    stray_ids: Annotated[
        str | None,
        Option(metavar="keep|skip", help="What to do with ids such as NULL or Total."),
    ] = None
    network: Annotated[
        str | None,
        Option(help="Of an OSM file: drive, bike or walk. Of a Pajek project: its name."),
    ] = None
    label: Annotated[
        str | None, Option(metavar="NAME", help="The node attribute to take as the label.")
    ] = None
    split_zones: Annotated[
        bool | None, Option(help="In a TNTP file, keep routes from passing through zones.")
    ] = None
    max_expansion: Annotated[
        float | None, Option(metavar="TIMES", help="How far a compressed file may swell.")
    ] = None
    memory_map: Annotated[
        bool,
        Option("--memory-map", help="Map a .arrow or .bin file that is too large to copy."),
    ] = False

    def load(self, name: str, map_file: str | None = None, *, weights: bool = True) -> Graph:
        """Read or generate a graph, from which the picture or GIS file `map_file` is to be made.

        `weights` says whether a generator should make weights, where its spec leaves that open.
        """
        if name.startswith(generators.PREFIX):
            graph = self._generated(name, weights)
        else:
            graph = graph_at(name, self.format, replace(self.options(), shapes=bool(map_file)))
        if map_file and (graph.coordinates is None or not graph.num_vertices):
            raise ValueError(f"{name} has no coordinates, so {map_file} cannot be made")
        if suffix_of(map_file or "") in MAP_SUFFIXES and not extras_of(graph).geographic:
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
