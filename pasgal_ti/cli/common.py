"""The arguments and flags that commands share."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from .. import generators
from ..graph import Graph
from ..graph.inner import extras_of
from ..io.options import Options
from ..io.reading import graph_at
from ..io.source import protecting_inputs, suffix_of
from ..runtime import meter, set_num_threads
from .help import graph_flag, method_flag, output_flag
from .progress import showing_progress
from .report import Report, gathering_doubts
from .rows import MAP_SUFFIXES, check_picture_path, check_table_path, check_writable

GraphName = Annotated[
    str,
    Argument(
        metavar="GRAPH", help="A file, - for standard input, or a spec such as gen:road,n=1000."
    ),
]
MethodName = Annotated[
    str, method_flag("--method", "-m", help="The method to run; `pasgal-ti methods` lists them.")
]
Tuning = Annotated[
    list[str] | None,
    method_flag(
        "--option", metavar="NAME=VALUE", help="A tuning option of the method; may be repeated."
    ),
]
Sources = Annotated[
    list[str] | None,
    Option("--source", "-s", metavar="LABEL", help="Where to start; may be repeated."),
]
MaxDepth = Annotated[int | None, Option(help="Go no more hops than this.")]
Limit = Annotated[float | None, Option(help="Go no farther than this.")]


# This names the picture or file for a GIS that the running command is to make, if any.
_map_file = ContextVar("map_file", default="")


@dataclass(frozen=True)
class Running:
    """The flags of every command, apart from `compile`."""

    json: Annotated[
        bool, output_flag("--json", help="Print one JSON object, and nothing else.")
    ] = False
    threads: Annotated[
        int | None, method_flag(help="How many threads; by default, one for each usable CPU.")
    ] = None


@dataclass(frozen=True)
class Outputs(Running):
    """The flags of a command whose answer has rows."""

    output: Annotated[
        str | None,
        output_flag(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the rows as CSV, Parquet, Arrow, .npy, GeoJSON or GeoPackage.",
        ),
    ] = None
    plot: Annotated[
        str | None,
        output_flag(metavar="FILE", help="Draw the result as a map; for compare, as bars."),
    ] = None
    raw_labels: Annotated[
        bool,
        output_flag("--raw-labels", help="In a CSV, do not guard labels that look like formulas."),
    ] = False


@dataclass(frozen=True)
class Flags(Outputs):
    """The flags of a command on a graph."""

    verify: Annotated[bool, output_flag("--verify", help="Check the result; exit 1 if wrong.")] = (
        False
    )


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


def column_key(text: str | None) -> str | int | None:
    """Take digits as a column's position, and any other text as its name."""
    return int(text) if text and text.isdecimal() else text


def number_or_word(text: str | None) -> float | str | None:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text or "")
    return text


def command(
    function: Callable[..., Report], *, maps: bool = True, plots_itself: bool = False
) -> Callable[..., None]:
    """Turn a function that returns a `Report` into a command that saves and prints it.

    `maps` says whether the result can be put on a map, and `plots_itself` whether the function
    handles --plot on its own.
    """
    writes_graph = "out" in inspect.signature(function).parameters

    def run(arguments: dict[str, Any]) -> None:
        given = arguments["flags"]
        flags = given if isinstance(given, Outputs) else Outputs(**vars(given))
        if isinstance(flags.threads, int):
            set_num_threads(flags.threads)
        if flags.output and not writes_graph:
            check_table_path(flags.output)
        if flags.plot:
            check_picture_path(flags.plot)
        outputs = [path for path in (flags.output, arguments.get("out"), flags.plot) if path]
        for path in outputs:
            check_writable(path, flags.json)

        layers = flags.output if suffix_of(flags.output or "") in MAP_SUFFIXES else ""
        picture = "" if plots_itself else flags.plot
        map_file = layers or picture or ""
        if map_file and (not maps or arguments.get("stream") or (writes_graph and layers)):
            raise ValueError(f"this command has nothing to put on the map {map_file}")
        _map_file.set(map_file)

        with showing_progress(), protecting_inputs(*outputs), gathering_doubts() as doubts:
            report = function(**arguments)
            report.save(flags.output, raw_labels=flags.raw_labels)
            if picture:
                network = Path(arguments.get("graph") or arguments["map"]).name
                report.draw(picture, f"{function.__name__} on {network}")
        report.show(doubts, as_json=flags.json, quiet="-" in outputs)

    return _with_flags_of(function, run)


def _with_flags_of(
    function: Callable[..., Report], action: Callable[[dict[str, Any]], None]
) -> Callable[..., None]:
    """Make a command that collects the arguments of `function`, and gives them to `action`.

    Each parameter that is a dataclass, such as `Flags`, becomes one flag for each of its fields.
    """
    own = inspect.signature(function).parameters
    bundles: dict[str, Any] = {
        name: p.annotation for name, p in own.items() if is_dataclass(p.annotation)
    }
    fields = {name: inspect.signature(kind).parameters for name, kind in bundles.items()}

    def run(**arguments: Any) -> None:
        for name, bundle in bundles.items():
            values = {key: arguments.pop(key) for key in fields[name]}
            arguments[name] = bundle(**values)
        action(arguments)

    # Typer learns a command's name, help and flags from these attributes.
    parameters = [p for name, p in own.items() if name not in bundles]
    parameters += [p for bundle in fields.values() for p in bundle.values()]
    keywords = [p.replace(kind=p.KEYWORD_ONLY) for p in parameters]
    run.__name__ = function.__name__
    run.__doc__ = function.__doc__
    run.__annotations__ = {p.name: p.annotation for p in keywords}
    vars(run)["__signature__"] = inspect.Signature(keywords)
    return run


def options_of(settings: list[str] | None) -> dict[str, Any]:
    """Parse the NAME=VALUE of each --option."""
    options: dict[str, Any] = {}
    for setting in settings or ():
        name, _, text = setting.partition("=")
        try:
            options[name.replace("-", "_")] = _option_value(text)
        except ValueError:
            raise ValueError(
                f"--option takes NAME=NUMBER, true or false, not {setting!r}"
            ) from None
    return options


def _option_value(text: str) -> bool | int | float:
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    return int(text) if text.isdecimal() else float(text)
