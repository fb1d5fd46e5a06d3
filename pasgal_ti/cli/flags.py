"""The flags that commands share, and what their values mean."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

from ..io.source import suffix_of
from ..runtime.optional import optional
from .outputs.paths import MAP_SUFFIXES

# A longer wait suits a slow scheduler, and a shorter one reports a wrong address sooner.
CONNECT_SECONDS = 10

MethodName = Annotated[
    str, Option("--method", "-m", help="The method to run; `pasgal-ti methods` lists them.")
]
Tuning = Annotated[
    list[str] | None,
    Option(
        "--option", metavar="NAME=VALUE", help="A tuning option of the method; may be repeated."
    ),
]
Dask = Annotated[
    str | None,
    Option("--dask", metavar="ADDRESS", help="Share the work out to this scheduler's cluster."),
]
Sources = Annotated[
    list[str] | None,
    Option("--source", "-s", metavar="LABEL", help="Where to start; may be repeated."),
]
MaxDepth = Annotated[int | None, Option(help="Go no more hops than this.")]
Limit = Annotated[float | None, Option(help="Go no farther than this.")]
Decay = Annotated[str | None, Option(metavar="linear|RATE", help="Count far places less.")]


@dataclass(frozen=True)
class Running:
    """The flags of every command, apart from `compile`."""

    json: Annotated[bool, Option("--json", help="Print one JSON object, and nothing else.")] = False
    threads: Annotated[
        int | None, Option(help="How many threads; by default, one for each usable CPU.")
    ] = None


@dataclass(frozen=True)
class Writing(Running):
    """The flags of a command whose answer has rows."""

    output: Annotated[
        str | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the rows as CSV, Parquet, Arrow, .npy, GeoJSON or GeoPackage.",
        ),
    ] = None
    raw_labels: Annotated[
        bool,
        Option("--raw-labels", help="In a CSV, do not guard labels that look like formulas."),
    ] = False

    @property
    def gis_file(self) -> str | None:
        return self.output if suffix_of(self.output or "") in MAP_SUFFIXES else None


@dataclass(frozen=True)
class Outputs(Writing):
    """The flags of a command whose answer can also be drawn."""

    plot: Annotated[
        str | None,
        Option(metavar="FILE", help="Draw the result as a map; for compare, as bars."),
    ] = None

    @property
    def map_file(self) -> str | None:
        return self.gis_file or self.plot


@dataclass(frozen=True)
class Checking(Writing):
    """The flags of a command whose answer can also be checked."""

    verify: Annotated[bool, Option("--verify", help="Check the result; exit 1 if wrong.")] = False


@dataclass(frozen=True)
class Flags(Checking, Outputs):
    """The flags of a command on a graph, which are all of these."""


def refuse_a_map(path: str | None) -> None:
    if path:
        raise ValueError(f"this command has nothing to put on the map {path}")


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
    options = {}
    for setting in settings or ():
        name, _, text = setting.partition("=")
        value = {"true": True, "false": False}.get(text.lower(), number_or_word(text))
        if isinstance(value, str):
            raise ValueError(f"--option takes NAME=NUMBER, true or false, not {setting!r}")
        options[name.replace("-", "_")] = value
    return options


@contextmanager
def executor_at(address: str | None) -> Iterator[Any]:
    """Connect to the Dask scheduler at `address`. Without an address, yield None."""
    if address is None:
        yield None
        return
    distributed = optional("distributed", "dask", "--dask")
    with distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False) as client:
        yield client
