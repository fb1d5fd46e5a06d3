"""The commands' arguments and flags. The work is imported later, so that --help stays quick."""

import math
from typing import Annotated

from typer import Argument, Option

from ...runtime.optional import optional
from ..common import Limit, number_or_word
from ..help import places_flag
from ..points import SPELLING
from ..report import Report
from ..sharing import Dask, executor_at
from .flags import (
    WITHIN,
    By,
    Destinations,
    MapName,
    MapReading,
    Origins,
    Outputs,
    PointsReading,
    Running,
    Within,
)
from .running import command


@command
def route(
    map: MapName,
    start: Annotated[str, Argument(metavar="FROM", help=f"A point such as {SPELLING}.")],
    end: Annotated[str, Argument(metavar="TO", help="Another point.")],
    running: Running,
    outputs: Outputs,
    reading: MapReading,
    by: By = "seconds",
    within: Within = WITHIN,
) -> Report:
    """Find the best route between two points."""
    from . import answers, inputs

    ends = [inputs.typed_point(start, "FROM"), inputs.typed_point(end, "TO")]
    scene = answers.Scene(map, reading, ends, by, within)
    return answers.route(scene, outputs)


@command
def table(
    map: MapName,
    origins: Origins,
    running: Running,
    outputs: Outputs,
    reading: MapReading,
    points: PointsReading,
    destinations: Annotated[
        str | None, Argument(help="A file like that of the origins; by default, the same.")
    ] = None,
    by: By = "seconds",
    limit: Limit = None,
    within: Within = WITHIN,
    dask: Dask = None,
) -> Report:
    """Find the time and the length from each origin to each destination."""
    from . import answers, inputs

    paths = [origins] if destinations is None else [origins, destinations]
    files = inputs.read_files(paths, points, reading.max_expansion)
    with executor_at(dask) as executor:
        scene = answers.Scene(map, reading, files, by, within)
        return answers.table(scene, outputs, limit, executor)


@command
def nearest(
    map: MapName,
    origins: Origins,
    destinations: Destinations,
    running: Running,
    outputs: Outputs,
    reading: MapReading,
    points: PointsReading,
    k: Annotated[int, Option("-k", help="How many destinations for each origin.")] = 1,
    by: By = "seconds",
    limit: Limit = None,
    within: Within = WITHIN,
) -> Report:
    """Find the k nearest destinations of each origin."""
    from . import answers, inputs

    files = inputs.read_files([origins, destinations], points, reading.max_expansion)
    scene = answers.Scene(map, reading, files, by, within)
    return answers.nearest(scene, outputs, k, limit)


@command
def access(
    map: MapName,
    origins: Origins,
    destinations: Destinations,
    limit: Annotated[float, Option(help="Count the destinations no farther than this.")],
    running: Running,
    outputs: Outputs,
    reading: MapReading,
    points: PointsReading,
    value_column: Annotated[
        list[str] | None,
        places_flag(help="A column of the destinations' values; by default, each counts 1."),
    ] = None,
    default_value: Annotated[
        float | None, places_flag(help="The value of destinations that have none.")
    ] = None,
    decay: Annotated[
        str | None, Option(metavar="linear|RATE", help="Count far destinations less.")
    ] = None,
    by: By = "seconds",
    within: Within = WITHIN,
) -> Report:
    """Add up, for each origin, the values of the destinations within a limit."""
    from . import answers, inputs

    if default_value is not None and not value_column:
        raise ValueError("--default-value fills the gaps of a --value-column, and none is given")
    files = inputs.read_files(
        [origins, destinations], points, reading.max_expansion, value_column or (), default_value
    )
    scene = answers.Scene(map, reading, files, by, within)
    return answers.access(scene, outputs, limit, number_or_word(decay))


@command
def isochrones(
    map: MapName,
    origins: Origins,
    limits: Annotated[str, Option(metavar="L,L,...", help="The limits, such as 300,600.")],
    running: Running,
    outputs: Outputs,
    reading: MapReading,
    points: PointsReading,
    by: By = "seconds",
    within: Within = WITHIN,
) -> Report:
    """Draw the area that is within each limit of each origin."""
    from . import answers, inputs

    optional("shapely", "gis", "drawing isochrones")
    numbers = _limits_in(limits)
    files = inputs.read_files([origins], points, reading.max_expansion)
    scene = answers.Scene(map, reading, files, by, within)
    return answers.isochrones(scene, outputs, numbers)


@command
def prepare(
    map: MapName,
    out: Annotated[str, Argument(help="The file to write, such as city.streets.")],
    running: Running,
    reading: MapReading,
) -> Report:
    """Store a prepared map, which the other commands then open at once."""
    from . import answers, inputs

    inputs.refuse_replacing_other_data(out, map)
    streets = inputs.read_map(map, reading)
    streets.write(out)
    report = answers.report_on(streets)
    report.say("written", out, output=out)
    return report


def _limits_in(text: str) -> list[float]:
    limits = []
    for part in text.split(","):
        word = part.strip()
        limit = number_or_word(word)
        # A part such as 000 shows that the comma was meant to mark thousands.
        is_padded = word[:1] == "0" and word[1:2].isdecimal()
        if not isinstance(limit, (int, float)) or not 0 <= limit < math.inf or is_padded:
            raise ValueError(f"--limits takes numbers from 0 up, such as 300,600, not {text!r}")
        limits.append(float(limit))
    return limits
