"""The arguments and flags that commands share."""

import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from .. import generators
from ..graph import Graph
from ..io.options import Options
from ..io.reading import graph_at
from ..io.source import protecting_inputs, suffix_of
from ..runtime import meter, set_num_threads
from .progress import showing_progress
from .report import Report, gathering_doubts
from .rows import check_picture_path, check_table_path

GraphName = Annotated[
    str,
    Argument(
        metavar="GRAPH", help="A file, - for standard input, or a spec such as gen:road,n=1000."
    ),
]
MethodName = Annotated[str, Option("--method", "-m", help="See `pasgal-ti methods`.")]
Tuning = Annotated[
    list[str] | None,
    Option(
        "--option", metavar="NAME=VALUE", help="A tuning option of the method; may be repeated."
    ),
]
Sources = Annotated[
    list[str] | None,
    Option("--source", "-s", metavar="LABEL", help="Where to start; may be repeated."),
]
MaxDepth = Annotated[int | None, Option(help="Go no more hops than this.")]
Limit = Annotated[float | None, Option(help="Go no farther than this.")]


_map_file = ContextVar("map_file", default="")  # that the running command is to make


@dataclass(frozen=True)
class Flags:
    """What every command takes."""

    output: Annotated[
        str | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the rows as CSV, Parquet, .npy or GeoJSON.",
        ),
    ] = None
    plot: Annotated[
        str | None, Option(metavar="FILE", help="Draw the result as a map; for compare, as bars.")
    ] = None
    json: Annotated[bool, Option("--json", help="Print one JSON object, and nothing else.")] = False
    verify: Annotated[bool, Option("--verify", help="Check the result; exit 1 if wrong.")] = False
    threads: Annotated[int | None, Option(help="By default, the CPUs that may be used.")] = None
    raw_labels: Annotated[
        bool, Option("--raw-labels", help="In a CSV, do not guard labels that look like formulas.")
    ] = False


@dataclass(frozen=True)
class Reading:
    """How to read the graph. What is not given is worked out from the file."""

    format: Annotated[str | None, Option(help="The input's format, if it is not detected.")] = None
    directed: Annotated[
        bool | None, Option("--directed/--undirected", help="By default, as the file says.")
    ] = None
    relabel: Annotated[bool, Option(help="--no-relabel takes a list's ids as vertices.")] = True
    header: Annotated[bool | None, Option(help="Whether the first row names the columns.")] = None
    source_column: Annotated[str | None, Option(help="By name, or by position from 0.")] = None
    target_column: Annotated[str | None, Option(help="Likewise.")] = None
    weight_column: Annotated[
        str | None,
        Option(
            "--weight-column", "--weight", help="Likewise; of an OSM file, length or travel_time."
        ),
    ] = None
    no_weight: Annotated[bool, Option("--no-weight", help="Ignore any weights.")] = False
    delimiter: Annotated[str | None, Option(help="One character, or 'tab'.")] = None
    decimal: Annotated[str | None, Option(help="The weights' decimal mark: . or ,")] = None
    encoding: Annotated[str | None, Option(help="Such as cp1251.")] = None
    default_weight: Annotated[
        str | None, Option(metavar="NUMBER|skip", help="For rows that have no weight.")
    ] = None
    network: Annotated[str | None, Option(help="Of an OSM file: drive, bike or walk.")] = None
    label: Annotated[
        str | None, Option(metavar="NAME", help="The node attribute to take as the label.")
    ] = None
    split_zones: Annotated[
        bool | None, Option(help="Of a TNTP file: keep routes from passing through zones.")
    ] = None
    max_expansion: Annotated[
        float | None, Option(metavar="TIMES", help="How far a compressed file may swell.")
    ] = None

    def load(self, name: str, *, weights: bool = True) -> Graph:
        """`weights` is whether a generator should make any, if its spec does not say."""
        graph, wanted = self._graph(name, weights), _map_file.get()
        if wanted and (graph.coordinates is None or not graph.num_vertices):
            raise ValueError(f"{name} has no coordinates, so {wanted} cannot be made")
        return graph

    def _graph(self, name: str, weights: bool) -> Graph:
        if name.startswith(generators.PREFIX):
            meter.report("generating")
            settings: dict[str, Any] = {} if self.directed is None else {"directed": self.directed}
            if self.no_weight or not (weights or "weights=" in name):
                settings["weights"] = "none"
            return generators.generate(name, **settings)
        columns = self.source_column, self.target_column, self.weight_column
        source, target, weight = map(column_key, columns)
        options = Options(
            memory_map=sys.platform != "win32",
            network=self.network,
            label=self.label,
            split_zones=self.split_zones,
            max_expansion=self.max_expansion,
            shapes=bool(_map_file.get()),
            directed=self.directed,
            relabel=self.relabel,
            source=source,
            target=target,
            weight=False if self.no_weight else weight,
            header=self.header,
            delimiter=self.delimiter,
            decimal=self.decimal,
            encoding=self.encoding,
            default_weight=number_or_word(self.default_weight),
        )
        return graph_at(name, self.format, options)


def column_key(text: str | None) -> str | int | None:
    return int(text) if text and text.isdecimal() else text


def number_or_word(text: str | None) -> float | str | None:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text or "")
    return text


def command(
    function: Callable[..., Report], *, maps: bool = True, plots_itself: bool = False
) -> Callable[..., None]:
    """Spread the parameters that are dataclasses into their fields, and print what is returned."""
    own = inspect.signature(function).parameters
    groups: dict[str, Any] = {
        name: p.annotation for name, p in own.items() if is_dataclass(p.annotation)
    }
    spread = {name: inspect.signature(kind).parameters for name, kind in groups.items()}

    def run(**arguments: Any) -> None:
        for name, parameters in spread.items():
            arguments[name] = groups[name](**{key: arguments.pop(key) for key in parameters})
        flags = arguments["flags"]
        if flags.threads is not None:
            set_num_threads(flags.threads)
        if flags.output and "out" not in own:
            check_table_path(flags.output, flags.json)
        if flags.plot:
            check_picture_path(flags.plot)
        as_features = flags.output if suffix_of(flags.output or "") == ".geojson" else ""
        a_map = as_features or ("" if plots_itself else flags.plot) or ""
        if a_map and (not maps or arguments.get("stream") or ("out" in own and as_features)):
            raise ValueError(f"this command has nothing to put on the map {a_map}")
        _map_file.set(a_map)
        outputs = flags.output, arguments.get("out"), flags.plot
        with (
            showing_progress(),
            protecting_inputs(*filter(None, outputs)),
            gathering_doubts() as doubts,
        ):
            report = function(**arguments)
            report.save(flags.output, raw_labels=flags.raw_labels)
            if a_map and flags.plot:
                report.draw(flags.plot, f"{function.__name__} on {Path(arguments['graph']).name}")
        report.show(doubts, as_json=flags.json, quiet="-" in outputs)

    parameters = [p for name, p in own.items() if name not in spread]
    parameters += [p for group in spread.values() for p in group.values()]
    keywords = [p.replace(kind=p.KEYWORD_ONLY) for p in parameters]
    run.__name__, run.__doc__ = function.__name__, function.__doc__
    run.__annotations__ = {p.name: p.annotation for p in keywords}
    vars(run)["__signature__"] = inspect.Signature(keywords)
    return run


def options_of(settings: list[str] | None) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for setting in settings or ():
        name, _, text = setting.partition("=")
        try:
            words = {"true": True, "false": False}
            value = words[text.lower()] if text.lower() in words else float(text)
        except ValueError:
            raise ValueError(
                f"--option takes NAME=NUMBER, true or false, not {setting!r}"
            ) from None
        options[name.replace("-", "_")] = int(text) if text.isdecimal() else value
    return options
