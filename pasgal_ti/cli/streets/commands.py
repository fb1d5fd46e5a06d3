"""The commands' arguments and flags. The work is imported later, so that --help stays quick."""

import math
from typing import Annotated

from typer import Argument, Option

from ..command import command
from ..flags import Dask, Limit, Outputs, Running, executor_at, number_or_word
from ..inputs.places import PairsReading, PlacesReading, TripsReading, ValuesReading
from ..inputs.points import SPELLING
from ..outputs.report import Report
from .flags import Destinations, Inbound, MapName, MapReading, Origins, Routing


@command
def route(
    map: MapName,
    start: Annotated[str, Argument(metavar="FROM", help=f"A point such as {SPELLING}.")],
    end: Annotated[str, Argument(metavar="TO", help="Another point.")],
    routing: Routing,
    flags: Outputs,
    reading: MapReading,
) -> Report:
    from . import answers, inputs

    ends = [inputs.typed_point(start, "FROM"), inputs.typed_point(end, "TO")]
    return answers.route(answers.Scene(map, reading, ends, routing, flags))


@command
def routes(
    map: MapName,
    pairs: Annotated[str, Argument(help="A table with an origin's and a destination's point.")],
    routing: Routing,
    flags: Outputs,
    reading: MapReading,
    pairs_reading: PairsReading,
) -> Report:
    from . import answers, inputs

    ends = inputs.read_pairs(pairs, pairs_reading, reading)
    return answers.routes(answers.Scene(map, reading, ends, routing, flags))


@command
def table(
    map: MapName,
    origins: Origins,
    routing: Routing,
    flags: Outputs,
    reading: MapReading,
    places: PlacesReading,
    destinations: Annotated[
        str | None, Argument(help="A file like that of the origins; by default, the same.")
    ] = None,
    limit: Limit = None,
    dask: Dask = None,
) -> Report:
    from . import answers, inputs

    _check_limit(limit)
    paths = [origins] if destinations is None else [origins, destinations]
    files = inputs.read_files(paths, places, reading)
    with executor_at(dask) as executor:
        return answers.table(answers.Scene(map, reading, files, routing, flags), limit, executor)


@command
def nearest(
    map: MapName,
    origins: Origins,
    destinations: Destinations,
    routing: Routing,
    flags: Outputs,
    reading: MapReading,
    places: PlacesReading,
    k: Annotated[int, Option("-k", help="How many destinations for each origin.")] = 1,
    limit: Limit = None,
    inbound: Inbound = False,
) -> Report:
    from . import answers, inputs

    _check_limit(limit)
    if k < 1:
        raise ValueError(f"-k must be 1 or more, not {k}")
    files = inputs.read_files([origins, destinations], places, reading)
    return answers.nearest(answers.Scene(map, reading, files, routing, flags), k, limit, inbound)


@command
def access(
    map: MapName,
    origins: Origins,
    destinations: Destinations,
    limit: Annotated[
        str, Option(metavar="L,L,...", help="Count the destinations within each of these limits.")
    ],
    routing: Routing,
    flags: Outputs,
    reading: MapReading,
    places: PlacesReading,
    values: ValuesReading,
    decay: Annotated[
        str | None, Option(metavar="linear|RATE", help="Count far destinations less.")
    ] = None,
    inbound: Inbound = False,
) -> Report:
    from . import answers, inputs

    if values.default_value is not None and not values.value_column:
        raise ValueError("--default-value fills the gaps of a --value-column, and none is given")
    limits = [math.inf] if limit == "inf" else _limits_in(limit, "--limit")
    files = inputs.read_files([origins, destinations], places, reading, values)
    scene = answers.Scene(map, reading, files, routing, flags)
    return answers.access(scene, limits, number_or_word(decay), inbound)


@command
def isochrones(
    map: MapName,
    origins: Origins,
    limits: Annotated[str, Option(metavar="L,L,...", help="The limits, such as 300,600.")],
    routing: Routing,
    flags: Outputs,
    reading: MapReading,
    places: PlacesReading,
    inbound: Inbound = False,
) -> Report:
    from . import answers, inputs

    numbers = _limits_in(limits, "--limits")
    files = inputs.read_files([origins], places, reading)
    return answers.isochrones(answers.Scene(map, reading, files, routing, flags), numbers, inbound)


@command
def loads(
    map: MapName,
    places: Origins,
    trips: Annotated[
        str, Argument(help="A table with an origin's id, a destination's id and a number.")
    ],
    routing: Routing,
    flags: Outputs,
    reading: MapReading,
    places_reading: PlacesReading,
    trips_reading: TripsReading,
    dask: Dask = None,
) -> Report:
    from . import answers, inputs, traffic

    files = inputs.read_files([places], places_reading, reading)
    rows = trips_reading.read_trips(trips, reading.max_expansion)
    demand = traffic.demand_in(rows, files[0])
    with executor_at(dask) as executor:
        scene = answers.Scene(map, reading, files, routing, flags)
        return traffic.loads(scene, demand, rows.titles, executor)


@command
def prepare(
    map: MapName,
    out: Annotated[str, Argument(help="The file to write, such as city.streets.")],
    flags: Running,
    reading: MapReading,
) -> Report:
    from . import answers, inputs

    inputs.refuse_replacing_other_data(out, map)
    streets = inputs.read_map(map, reading)
    streets.write(out)
    report = answers.report_on(streets)
    report.say("written", out, output=out)
    return report


def _check_limit(limit: float | None) -> None:
    """Refuse what is wrong on any map, as a large one takes long to prepare."""
    if limit is not None and not limit >= 0:
        raise ValueError(f"--limit must be 0 or more, not {limit:g}")


def _limits_in(text: str, flag: str) -> list[float]:
    limits = []
    for part in text.split(","):
        word = part.strip()
        limit = number_or_word(word)
        # A part such as 000 shows that the comma was meant to mark thousands.
        is_padded = word[:1] == "0" and word[1:2].isdecimal()
        if not isinstance(limit, (int, float)) or not 0 <= limit < math.inf or is_padded:
            raise ValueError(f"{flag} takes numbers from 0 up, such as 300,600, not {text!r}")
        limits.append(float(limit))
    return limits
