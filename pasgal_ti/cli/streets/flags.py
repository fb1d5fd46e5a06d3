"""The arguments and flags that the commands on streets share."""

from dataclasses import dataclass
from typing import Annotated

from typer import Argument, Option

from ..help import map_flag, method_flag, output_flag, places_flag

MapName = Annotated[
    str, Argument(metavar="MAP", help="An OSM extract, a GIS file of lines, or prepared streets.")
]
Origins = Annotated[str, Argument(help="A table with lat and lon, or a GIS file of points.")]
Destinations = Annotated[str, Argument(help="A file like that of the origins.")]
By = Annotated[
    str, Option(metavar="seconds|metres", help="What is least on a route, and what limits are in.")
]
Within = Annotated[
    float, Option(metavar="METRES", help="A point with no street so near has no routes.")
]
# This is the default of `Streets.snap`, whose module is too slow to import for --help.
WITHIN = 1000.0
# Each of these flags is given once for both files, or twice: for the origins, then the others.
PerFile = list[str] | None


@dataclass(frozen=True)
class Running:
    """The flags of every command."""

    json: Annotated[
        bool, output_flag("--json", help="Print one JSON object, and nothing else.")
    ] = False
    threads: Annotated[
        int | None, method_flag(help="How many threads; by default, one for each usable CPU.")
    ] = None


@dataclass(frozen=True)
class Outputs:
    """Where the answer to a question goes."""

    output: Annotated[
        str | None,
        output_flag(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the rows as CSV, Parquet, Arrow, .npy, GeoJSON or GeoPackage.",
        ),
    ] = None
    plot: Annotated[str | None, output_flag(metavar="FILE", help="Draw the result as a map.")] = (
        None
    )
    raw_labels: Annotated[
        bool,
        output_flag("--raw-labels", help="In a CSV, do not guard ids that look like formulas."),
    ] = False


@dataclass(frozen=True)
class MapReading:
    """How to read the map."""

    network: Annotated[
        str | None,
        map_flag(metavar="drive|bike|walk", help="By default drive, or what was prepared."),
    ] = None
    layer: Annotated[str | None, map_flag(help="The layer of lines, by name or position.")] = None
    speed: Annotated[
        str | None, map_flag(metavar="KMH|COLUMN", help="The speed of all streets, or its column.")
    ] = None
    oneway: Annotated[
        str | None, map_flag(metavar="COLUMN", help="The column that marks one-way lines.")
    ] = None
    tolerance: Annotated[
        float | None, map_flag(metavar="METRES", help="Join the ends of lines that are so near.")
    ] = None
    crs: Annotated[
        str | None, map_flag(help="The projection of the lines, such as EPSG:32633.")
    ] = None
    max_expansion: Annotated[
        float | None, map_flag(metavar="TIMES", help="How far a compressed file may swell.")
    ] = None


@dataclass(frozen=True)
class PointsReading:
    """How to read the files of points."""

    id_column: Annotated[
        PerFile,
        places_flag(
            help="The column of ids, by name or position from 0. Give this or any flag below twice "
            "for the origins and then the destinations."
        ),
    ] = None
    lat_column: Annotated[PerFile, places_flag(help="The column of latitudes, or of y.")] = None
    lon_column: Annotated[PerFile, places_flag(help="The column of longitudes, or of x.")] = None
    places_layer: Annotated[
        PerFile, places_flag(help="The layer of points, by name or position.")
    ] = None
    places_crs: Annotated[
        PerFile, places_flag(help="The points' projection, such as EPSG:32633.")
    ] = None
    places_delimiter: Annotated[
        PerFile, places_flag(help="What separates columns: one character, or 'tab'.")
    ] = None
    places_encoding: Annotated[
        PerFile, places_flag(help="The text's encoding, such as cp1251.")
    ] = None
    places_decimal: Annotated[PerFile, places_flag(help="The numbers' decimal mark: . or ,")] = None
    places_header: Annotated[
        bool | None, places_flag(help="Whether the first row names the columns, in both files.")
    ] = None
