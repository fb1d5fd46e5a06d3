"""The flags that say how many trips start and end at each vertex."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from typer import Option

from ..graph import Graph
from ..runtime import Array
from .common import Reading
from .help import places_flag
from .places import PlacesReading


@dataclass(frozen=True)
class DemandReading:
    """How to read the file of demand."""

    demand: Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="Places with their weights: one column for both ends of a trip, unless "
            "--value-column names two.",
        ),
    ] = None
    value_column: Annotated[
        list[str] | None,
        places_flag(help="The column of weights. Give it twice for the starts and the ends."),
    ] = None
    default_value: Annotated[
        float | None, places_flag(help="The weight of places that have none.")
    ] = None

    def weights(self, graph: Graph, places: PlacesReading, reading: Reading) -> list[Array]:
        """Return the weights of sources and of targets by vertex, or nothing without a file."""
        if self.demand is None:
            if self.value_column or self.default_value is not None or places != PlacesReading():
                raise ValueError("the flags for reading places need --demand FILE")
            return []
        keys = self.value_column or ()
        listed = places.with_values(self.demand, graph, reading, keys, self.default_value)
        if not len(listed.vertices):
            raise ValueError(f"{self.demand} lists no places")
        if len(listed.values) > (2 if keys else 1):
            raise ValueError(
                f"{self.demand} has numbers in {', '.join(listed.values)}; name the weights with "
                "--value-column, or with it twice those of the starts and of the ends"
            )
        for name, column in listed.values.items():
            if (column < 0).any():
                raise ValueError(f"{self.demand} has the weight {column.min():g} in {name!r}")
        # Several places may lie at one vertex, which then has the sum of their weights.
        sums = [
            np.bincount(listed.vertices, column, graph.num_vertices)
            for column in listed.values.values()
        ]
        return [sums[0], sums[-1]]
