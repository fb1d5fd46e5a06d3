"""The arguments and flags of the commands on rasters."""

from typing import Annotated

from typer import Argument, Option

from ..command import command
from ..flags import Limit, Outputs
from ..inputs.places import PlacesReading
from ..inputs.points import SPELLING
from ..outputs.report import Report
from .flags import Band, Diagonals, Drawing, Friction, FrictionReading, RasterOut


@command
def cost(
    friction: Friction,
    sources: Annotated[
        str,
        Argument(
            help="A table with lat and lon, a GIS file of points, or a raster of the same cells "
            "that is 0 or no-data except at the sources."
        ),
    ],
    reading: FrictionReading,
    flags: Drawing,
    places: PlacesReading,
    out: RasterOut = None,
    limit: Limit = None,
    nearest: Annotated[
        str | None,
        Option(metavar="FILE", help="Also write the position of each cell's source, from 0."),
    ] = None,
) -> Report:
    from . import answers

    return answers.cost(friction, sources, reading, places, flags, limit, out, nearest)


@command
def path(
    friction: Friction,
    start: Annotated[
        str, Argument(metavar="FROM", help=f"A point such as {SPELLING}, x=3,y=4 or cell=120,75.")
    ],
    end: Annotated[str, Argument(metavar="TO", help="Another point.")],
    reading: FrictionReading,
    flags: Outputs,
) -> Report:
    from . import answers

    return answers.path(friction, start, end, reading, flags)


@command
def fill(
    elevation: Annotated[str, Argument(help="A raster of heights, or a .npy file.")],
    flags: Drawing,
    out: RasterOut = None,
    band: Band = 1,
    diagonals: Diagonals = True,
) -> Report:
    from . import answers

    return answers.fill(elevation, band, diagonals, flags, out)
