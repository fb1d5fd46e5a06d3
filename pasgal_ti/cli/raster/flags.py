"""The arguments and flags that the commands on rasters share."""

from dataclasses import dataclass
from typing import Annotated

from typer import Argument, Option

from ..flags import Running

Friction = Annotated[str, Argument(help="A raster of costs per metre, or a .npy file of costs.")]
RasterOut = Annotated[
    str | None, Option("--output", "-o", metavar="FILE", help="Write a GeoTIFF or a .npy file.")
]
Band = Annotated[int, Option(help="The raster's band, counted from 1.")]
Diagonals = Annotated[bool, Option(help="Whether cells that touch at a corner are neighbours.")]


@dataclass(frozen=True)
class Drawing(Running):
    """The flags of a command whose answer is a raster."""

    plot: Annotated[str | None, Option(metavar="FILE", help="Draw the result as a map.")] = None


@dataclass(frozen=True)
class FrictionReading:
    """How to read the costs."""

    band: Band = 1
    diagonals: Diagonals = True
    step: Annotated[
        str,
        Option(
            metavar="mean|enter",
            help="A step costs its length times the mean of its cells, or the cell entered.",
        ),
    ] = "mean"
    spacing: Annotated[
        str | None,
        Option(metavar="LENGTH[,...]", help="The size of a cell, in place of true metres."),
    ] = None
    crs: Annotated[str | None, Option(help="The raster's projection, such as EPSG:32633.")] = None
