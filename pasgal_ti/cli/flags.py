"""Laying out --help in named groups.

Typer groups commands and flags only when Rich draws the help, and Rich is slow to import. So the
groups are declared in Typer's way, as `rich_help_panel`, and written here as plain text.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

from typer import Option

from ..runtime.optional import optional

ARGUMENTS = "Arguments"
OWN = "Options"
METHOD = "Method and threads"
OUTPUT = "Output and checking"
PLACES = "Reading the places"
PAIRS = "Reading the pairs"
GRAPH = "Reading the graph"
MAP = "Reading the map"
FLAG_GROUPS = (ARGUMENTS, OWN, METHOD, OUTPUT, PLACES, PAIRS, GRAPH, MAP)

# Each of these declares a flag of one group. A plain `Option` is listed as the command's own.
method_flag = partial(Option, rich_help_panel=METHOD)
output_flag = partial(Option, rich_help_panel=OUTPUT)
places_flag = partial(Option, rich_help_panel=PLACES)
pairs_flag = partial(Option, rich_help_panel=PAIRS)
graph_flag = partial(Option, rich_help_panel=GRAPH)
map_flag = partial(Option, rich_help_panel=MAP)

# A command's summary is wrapped, and is cut short only beyond this many characters.
LONGEST_SUMMARY = 200

HelpRows = dict[str, list[tuple[str, str]]]


def write_flags(command: Any, context: Any, formatter: Any) -> None:
    """Write a command's arguments and flags, a section for each group."""
    groups: HelpRows = {heading: [] for heading in FLAG_GROUPS}
    for parameter in command.get_params(context):
        if row := parameter.get_help_record(context):
            default = ARGUMENTS if parameter.param_type_name == "argument" else OWN
            groups[_heading_of(parameter, default)].append(row)
    _write_sections(groups, formatter)


def write_commands(program: Any, context: Any, formatter: Any) -> None:
    """Write the commands with their summaries, a section for each group."""
    width = max(map(len, program.commands))
    groups: HelpRows = defaultdict(list)
    for name, command in program.commands.items():
        summary = command.get_short_help_str(LONGEST_SUMMARY)
        groups[_heading_of(command, "Commands")].append((name.ljust(width), summary))
    _write_sections(groups, formatter)


def _heading_of(item: Any, default: str) -> str:
    heading = getattr(item, "rich_help_panel", None)
    return heading if isinstance(heading, str) else default


def _write_sections(groups: HelpRows, formatter: Any) -> None:
    for heading, rows in groups.items():
        if rows:
            with formatter.section(heading):
                formatter.write_dl(rows)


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


def column_key(text: str | None) -> str | int | None:
    """Take digits as a column's position, and any other text as its name."""
    return int(text) if text and text.isdecimal() else text


def number_or_word(text: str | None) -> float | str | None:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text or "")
    return text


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


# A longer wait suits a slow scheduler, and a shorter one reports a wrong address sooner.
CONNECT_SECONDS = 10

Dask = Annotated[
    str | None,
    method_flag(
        "--dask", metavar="ADDRESS", help="Share the work out to this scheduler's cluster."
    ),
]


@contextmanager
def executor_at(address: str | None) -> Iterator[Any]:
    """Connect to the Dask scheduler at `address`. Without an address, yield None."""
    if address is None:
        yield None
        return
    distributed = optional("distributed", "dask", "--dask")
    with distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False) as client:
        yield client
