"""The arguments and flags that the commands on streets share."""

from dataclasses import dataclass
from typing import Annotated

from typer import Argument, Option

MapName = Annotated[
    str, Argument(metavar="MAP", help="An OSM extract, a GIS file of lines, or prepared streets.")
]
Origins = Annotated[str, Argument(help="A table with lat and lon, or a GIS file of points.")]
Destinations = Annotated[str, Argument(help="A file like that of the origins.")]
Inbound = Annotated[bool, Option("--inbound", help="Let the routes lead to the origins.")]
# This is the default of `Streets.snap`, whose module is too slow to import for --help.
WITHIN = 1000.0


@dataclass(frozen=True)
class Routing:
    """What makes a route the best, and how points get onto the streets."""

    by: Annotated[
        str,
        Option(metavar="seconds|metres", help="What is least on a route, and what limits are in."),
    ] = "seconds"
    within: Annotated[
        float, Option(metavar="METRES", help="A point with no street so near has no routes.")
    ] = WITHIN
    approach: Annotated[
        float | None,
        Option(metavar="KMH", help="The speed between a point and its street; 15, or walking."),
    ] = None
    no_approach: Annotated[
        bool, Option("--no-approach", help="Leave out the way between a point and its street.")
    ] = False

    def __post_init__(self) -> None:
        if self.by not in ("seconds", "metres"):
            raise ValueError(f"--by takes seconds or metres, not {self.by!r}")
        if not self.within >= 0:
            raise ValueError(f"--within must be 0 or more, not {self.within:g}")
        if self.approach is not None and (self.no_approach or not self.approach > 0):
            raise ValueError("--approach takes a speed above 0, and rules out --no-approach")


@dataclass(frozen=True)
class MapReading:
    """How to read the map."""

    network: Annotated[
        str | None,
        Option(metavar="drive|bike|walk", help="By default drive, or what was prepared."),
    ] = None
    layer: Annotated[str | None, Option(help="The layer of lines, by name or position.")] = None
    speed: Annotated[
        str | None, Option(metavar="KMH|COLUMN", help="The speed of all streets, or its column.")
    ] = None
    oneway: Annotated[
        str | None, Option(metavar="COLUMN", help="The column that marks one-way lines.")
    ] = None
    no_oneway: Annotated[bool, Option("--no-oneway", help="Ignore a column called oneway.")] = False
    level: Annotated[
        str | None, Option(metavar="COLUMN", help="Join lines only on the same level.")
    ] = None
    tag: Annotated[
        list[str] | None, Option(help="A tag or column to keep with the edges; may be repeated.")
    ] = None
    tolerance: Annotated[
        float | None, Option(metavar="METRES", help="Join the ends of lines that are so near.")
    ] = None
    crs: Annotated[str | None, Option(help="The projection of the lines, such as EPSG:32633.")] = (
        None
    )
    max_expansion: Annotated[
        float | None, Option(metavar="TIMES", help="How far a compressed file may swell.")
    ] = None
