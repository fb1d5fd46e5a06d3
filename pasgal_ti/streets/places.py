"""Snapping points to the nearest spots on the streets."""

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from ..graph.arrow_arrays import arrow_of, table_of
from ..graph.extras import great_circle
from ..graph.warning import warn
from ..io.roads import geometry_field
from ..runtime import Array, Floats, Ints
from .atlas import Atlas
from .network import NONE
from .points import Points, arrow_ids, points_of, spelt_id
from .polylines import between

WITHIN = 1000
# A spot within so many metres of a junction is on it, so that rounded coordinates find it too.
ON_A_JUNCTION = 0.05


@dataclass(frozen=True)
class Spots:
    """Where places lie on the atlases with this `identity`."""

    identity: object
    stretches: Ints
    # A fraction counts along the stretch's line. It is exactly 0 or 1 on a junction.
    fractions: Floats


class Places:
    """Points on the streets, as `Streets.snap` gives them. Every question takes them as points.

    Attributes
    ----------
    coordinates : ndarray of float64
        The longitude and latitude of each spot on its street. They are NaN if none was found.
    offset : ndarray of float64
        The metres from each point to its spot, or inf.
    edge : ndarray of int32
        The spot's row in `Streets.edges`, or -1. On a two-way street it is one of the two.
    found : ndarray of bool
        Whether a street was within reach.
    ids : ndarray
        The index of the frame that the points came from, or else their positions.
    """

    __module__ = "pasgal_ti.streets"
    _spots: Spots | None = None

    def __init__(self, atlas: Atlas, points: Points, within: float) -> None:
        self._degrees = points.degrees
        self._within = within
        self.ids = points.ids
        self.coordinates, self.offset, spots = _nearest_spots(atlas, points.degrees, within)
        self.found = spots.stretches != NONE
        sides = atlas.network.open_edges_by_side[spots.stretches]
        edges = np.where(sides[:, 0] != NONE, sides[:, 0], sides[:, 1])
        self.edge = np.where(self.found, edges, np.int32(NONE))
        self._spots = spots

    def __len__(self) -> int:
        return len(self.ids)

    def to_arrow(self) -> pa.Table:
        """List the places.

        Returns
        -------
        pyarrow.Table
            The columns `id`, `found`, `offset`, `edge` and `geometry`, which is the spot.
        """
        columns = {
            "id": arrow_ids(self.ids),
            "found": self.found,
            "offset": self.offset,
            "edge": self.edge,
        }
        spots = pa.FixedSizeListArray.from_arrays(arrow_of(self.coordinates.ravel()), 2)
        return table_of(columns).append_column(geometry_field(spots, "point"), spots)

    def __getstate__(self) -> dict[str, Any]:
        """The spots are left out. A copy is snapped again when it is first used."""
        return {name: value for name, value in vars(self).items() if name != "_spots"}

    def __repr__(self) -> str:
        return f"<Places: {self.found.sum():,} of {len(self):,} found>"


def snapped(atlas: Atlas, within: float | None = None, **given: Any) -> list[Places]:
    """Snap each group of points, with one warning that names the groups with lost ones.

    Without `within`, places of this atlas are taken as they are. Groups that are one object are
    snapped once.
    """
    if within is not None and not (isinstance(within, numbers.Real) and within >= 0):
        raise ValueError(f"within must be 0 or more metres, not {within!r}")
    found: dict[int, Places] = {}
    losses = []
    for name, points in given.items():
        if id(points) not in found:
            places = found[id(points)] = _places_on(atlas, points, within)
            if places is not points and not places.found.all():
                losses.append(_about_lost(atlas, places, name))
    if losses:
        warn("; ".join(losses))
    return [found[id(points)] for points in given.values()]


def _places_on(atlas: Atlas, given: Any, within: float | None) -> Places:
    if not isinstance(given, Places):
        return Places(atlas, points_of(given), WITHIN if within is None else float(within))
    if within is None and given._spots and given._spots.identity is atlas.identity:
        return given
    reach = given._within if within is None else float(within)
    return Places(atlas, Points(given._degrees, given.ids), reach)


def spots_of(places: Places) -> Spots:
    assert places._spots
    return places._spots


def _nearest_spots(atlas: Atlas, degrees: Floats, within: float) -> tuple[Floats, Floats, Spots]:
    """Return the coordinates, the offsets and the spots."""
    lines, tree = atlas.network.lines, atlas.segments
    is_open = (atlas.network.open_edges_by_side != NONE).any(axis=1)
    asked = np.flatnonzero((np.abs(degrees) <= (360, 90)).all(axis=1))
    places, shares = tree.nearest(degrees[asked], within, is_open)
    asked, shares, places = (array[places != NONE] for array in (asked, shares, places))

    starts, stretches = tree.starts[places], tree.lines[places]
    spots = between(lines.points[starts], lines.points[starts + 1], shares)
    along = lines.along[starts] + shares * (lines.along[starts + 1] - lines.along[starts])
    first, last = lines.span(stretches)
    fractions = (along - first) / np.maximum(last - first, 1e-9)
    is_on_a_junction = np.minimum(along - first, last - along) <= ON_A_JUNCTION
    fractions = np.where(is_on_a_junction, np.rint(fractions), fractions)
    offsets = great_circle(degrees[asked], spots)
    is_near = offsets <= within + 1e-6

    def spread(values: Array, missing: float) -> Array:
        whole = np.full((len(degrees), *values.shape[1:]), missing, values.dtype)
        whole[asked[is_near]] = values[is_near]
        return whole

    found = Spots(atlas.identity, spread(stretches, NONE), spread(fractions, 0))
    return spread(spots, np.nan), spread(offsets, np.inf), found


def _about_lost(atlas: Atlas, places: Places, what: str) -> str:
    lost = places._degrees[~places.found]
    first = spelt_id(places.ids, int(places.found.argmin()))
    message = (
        f"{len(lost):,} of the {len(places):,} {what} (first {first}) cannot be routed, with no "
        f"street within {places._within:,.10g} m"
    )
    if missing := int(np.isnan(lost).any(axis=1).sum()):
        message += f"; the coordinates are missing for {missing:,}"
    swapped_offsets = _nearest_spots(atlas, lost[:, ::-1], max(places._within, WITHIN))[1]
    if (swapped_offsets < np.inf).any():
        message += "; latitude and longitude look swapped, and the longitude comes first"
    return message
