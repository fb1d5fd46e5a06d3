"""What a pickle keeps of a graph. Every later release must open it, so the order is fixed."""

from typing import Any

import numpy as np

from ..lazy import importing
from ..parallel.csr import Csr
from ..runtime import Array
from .aside import SetAside
from .extras import Extras
from .labels import Labels
from .parts import G, GraphParts, Origin


def state_of(graph: GraphParts) -> tuple[Any, ...]:
    """Return the arguments from which `restored` makes the graph again. The cache is left out."""
    extras = vars(graph._extras)
    stored = graph._hierarchy.arrays() if graph._hierarchy else None
    return (
        graph._rows,
        graph._weights,
        graph._directed,
        graph._labels,
        graph._origin,
        extras,
        stored,
        graph._aside and graph._aside.columns(),
    )


def restored(
    kind: type[G],
    rows: Csr,
    weights: Array | None,
    directed: bool,
    labels: Labels,
    origin: Origin,
    extras: dict[str, Any] | None = None,
    stored: dict[str, Array] | None = None,
    set_aside: dict[str, Array] | None = None,
) -> G:
    """Make a graph of an unpickled state, in which `stored` has the arrays of the hierarchy."""
    rows = Csr(_owned(rows.offsets), _owned(rows.targets))
    owned_extras = Extras(**_all_owned(extras or {}))
    hierarchy = None
    if stored:
        with importing:
            from ..hierarchy.structure import Hierarchy

        hierarchy = Hierarchy.of_arrays(_all_owned(stored), rows.num_vertices)
    aside = SetAside(**_all_owned(set_aside)) if set_aside else None
    return kind._assembled(
        rows, _owned(weights), directed, labels, origin, owned_extras, hierarchy, aside
    )


def _owned(value: Any) -> Any:
    """Copy an array, which arrives as a view of a message, to align it and give it huge pages."""
    return value.copy() if isinstance(value, np.ndarray) else value


def _all_owned(values: dict[str, Any]) -> dict[str, Any]:
    return {name: _owned(value) for name, value in values.items()}
