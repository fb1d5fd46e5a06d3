"""The flags that say how many trips start and end at each vertex."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

from ...graph import Graph
from ...runtime import Array
from .graph import Reading
from .locating import Locator
from .places import PlacesReading, ValuesReading, words_of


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
        Option(help="The column of weights. Give it twice for the starts and the ends."),
    ] = None
    default_value: Annotated[float | None, Option(help="The weight of places that have none.")] = (
        None
    )

    def weights(self, graph: Graph, places: PlacesReading, reading: Reading) -> list[Array]:
        """Return the weights of sources and of targets by vertex, or nothing without a file."""
        if self.demand is None:
            if self.value_column or self.default_value is not None or words_of(places):
                raise ValueError("the flags for reading places need --demand FILE")
            return []
        locator = Locator(graph, reading)
        values = ValuesReading(self.value_column, self.default_value)
        [file] = locator.files([self.demand], places, values)
        if not len(file.ids):
            raise ValueError(f"{self.demand} lists no places")
        if len(file.values) > 2 or (not file.values and len(file.amounts) > 1):
            raise ValueError(
                f"{self.demand} has numbers in {', '.join(file.values or file.amounts)}; name the "
                "weights with --value-column, or with it twice those of the starts and of the ends"
            )
        if not file.values and file.amounts:
            values = ValuesReading(list(file.amounts), self.default_value)
            [file] = locator.files([self.demand], places, values)
        for name, column in file.values.items():
            if (column < 0).any():
                raise ValueError(f"{self.demand} has the weight {column.min():g} in {name!r}")
        sums = list(locator.sums(file).values())
        return [sums[0], sums[-1]]
