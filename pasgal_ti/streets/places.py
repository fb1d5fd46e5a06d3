"""Snapping points to the nearest spots on the streets."""

import copy
import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from ..geo.geoarrow import geometry_field
from ..geo.points import Points, arrow_ids, points_of, spelt_id
from ..graph.arrow_arrays import arrow_of, table_of
from ..graph.by_label import aligned
from ..graph.extras import great_circle
from ..graph.warning import warn
from ..runtime import Array, Floats, Ints
from .atlas import Atlas
from .network import NONE, Network
from .polylines import between

WITHIN = 1000
# A spot within so many metres of a junction is on it, so that rounded coordinates find it too.
ON_A_JUNCTION = 0.05
# A point leaves an island for a street that is at most so many metres farther away.
MOST_DETOUR = 100


@dataclass(frozen=True)
class Snapping:
    """The keywords of `Streets.snap`."""

    within: float = WITHIN
    approach: bool | float = True
    open_only: bool = False

    def __post_init__(self) -> None:
        if not (isinstance(self.within, numbers.Real) and self.within >= 0):
            raise ValueError(f"within must be 0 or more metres, not {self.within!r}")
        is_speed = isinstance(self.approach, numbers.Real) and 0 < self.approach < np.inf
        if not is_speed and not isinstance(self.approach, (bool, np.bool_)):
            raise ValueError(f"approach must be True, False or km/h above 0, not {self.approach!r}")


@dataclass(frozen=True)
class Spots:
    """Where places lie on the atlases with this `identity`."""

    identity: object
    stretches: Ints
    # A fraction counts along the stretch's line. It is exactly 0 or 1 on a junction.
    fractions: Floats


class Places:
    """Points on the streets, as `Streets.snap` gives them. Every question takes them as points.

    `places[index]` gives some of them, by position, slice or mask.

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
    # Places that earlier releases pickled lack these.
    _approach: bool | float = False
    _open_only = False

    def __init__(self, atlas: Atlas, points: Points, snapping: Snapping) -> None:
        self._degrees = points.degrees
        self._within = float(snapping.within)
        self._approach = snapping.approach
        self._open_only = bool(snapping.open_only)
        self.ids = points.ids
        self.coordinates, self.offset, spots = _spots_for(atlas, points.degrees, snapping)
        self.found = spots.stretches != NONE
        sides = atlas.network.edges_by_side[spots.stretches]
        edges = np.where(sides[:, 0] != NONE, sides[:, 0], sides[:, 1])
        self.edge = np.where(self.found, edges, np.int32(NONE))
        self._spots = spots

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, index: Any) -> "Places":
        if not isinstance(index, slice):
            is_a_mask = np.asarray(index).dtype == bool
            index = np.atleast_1d(aligned(index, self.ids, "the mask") if is_a_mask else index)
            if index.ndim > 1:
                raise IndexError("places are chosen by positions, a slice or a mask")
            index = index if index.size else index.astype(int)
        chosen = copy.copy(self)
        for name in ("_degrees", "ids", "coordinates", "offset", "found", "edge"):
            setattr(chosen, name, getattr(self, name)[index])
        if spots := self._spots:
            chosen._spots = Spots(spots.identity, spots.stretches[index], spots.fractions[index])
        return chosen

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


def snapped(atlas: Atlas, snapping: Snapping | None = None, **given: Any) -> list[Places]:
    """Snap each group of points, with one warning that names the groups with lost ones.

    Without `snapping`, places of this atlas are taken as they are. Groups that are one object are
    snapped once.
    """
    found: dict[int, Places] = {}
    losses = []
    for name, points in given.items():
        if id(points) not in found:
            places = found[id(points)] = _places_on(atlas, points, snapping)
            if places is not points and not places.found.all():
                losses.append(about_lost(atlas, places, name, ", and the longitude comes first"))
    if losses:
        warn("; ".join(losses))
    return [found[id(points)] for points in given.values()]


def _places_on(atlas: Atlas, given: Any, snapping: Snapping | None) -> Places:
    if not isinstance(given, Places):
        return Places(atlas, points_of(given), snapping or Snapping())
    if not snapping and given._spots and given._spots.identity is atlas.identity:
        return given
    own = Snapping(given._within, given._approach, given._open_only)
    return Places(atlas, Points(given._degrees, given.ids), snapping or own)


def spots_of(places: Places) -> Spots:
    assert places._spots
    return places._spots


def doors_of(places: Places) -> Floats:
    """Return where routes start and end: at the points, or without an approach at the spots."""
    return places._degrees if places._approach else places.coordinates


def approaches_of(places: Places, network: Network) -> tuple[Floats, Floats]:
    """Return the seconds and the metres that count between each point and its spot."""
    if not places._approach:
        return np.zeros(len(places)), np.zeros(len(places))
    is_usual = isinstance(places._approach, (bool, np.bool_))
    metres = np.where(places.found, places.offset, 0)
    return 3.6 * metres / (network.approach_speed if is_usual else places._approach), metres


def _spots_for(atlas: Atlas, degrees: Floats, snapping: Snapping) -> tuple[Floats, Floats, Spots]:
    """Return the coordinates, the offsets and the spots."""
    usable = atlas.is_in_service if snapping.open_only else np.ones(len(atlas.is_mainland), bool)
    nearest = _nearest_spots(atlas, degrees, snapping.within, usable)
    coordinates, offsets, stretches, fractions = nearest
    islanders = np.flatnonzero((stretches != NONE) & ~atlas.is_mainland[stretches])
    if len(islanders):
        bounds = offsets[islanders] + MOST_DETOUR
        within = min(bounds.max(), snapping.within)
        ashore = _nearest_spots(atlas, degrees[islanders], within, usable & atlas.is_mainland)
        leaves = ashore[1] <= bounds
        for own, other in zip(nearest, ashore, strict=True):
            own[islanders[leaves]] = other[leaves]
    return coordinates, offsets, Spots(atlas.identity, stretches, fractions)


def _nearest_spots(
    atlas: Atlas, degrees: Floats, within: float, usable: Array
) -> tuple[Array, Array, Array, Array]:
    """Return the coordinates, the offsets, the stretches and the fractions."""
    lines, tree = atlas.network.lines, atlas.segments
    asked = np.flatnonzero((np.abs(degrees) <= (360, 90)).all(axis=1))
    places, shares = tree.nearest(degrees[asked], within, usable)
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

    return (
        spread(spots, np.nan),
        spread(offsets, np.inf),
        spread(stretches, NONE),
        spread(fractions, 0),
    )


def about_lost(atlas: Atlas, places: Places, what: str, if_swapped: str = "") -> str:
    """Say how many of the places were not found, and why. Without `what`, there is just one."""
    lost = places._degrees[~places.found]
    first = spelt_id(places.ids, int(places.found.argmin()))
    subject = (
        f"{len(lost):,} of the {len(places):,} {what} (first {first})" if what else "the point"
    )
    message = (
        f"{subject} cannot be routed, with no "
        f"{'open ' * places._open_only}street within {places._within:,.10g} m"
    )
    if missing := int(np.isnan(lost).any(axis=1).sum()):
        message += f"; the coordinates are missing for {missing:,}"
    swapped_offsets = _spots_for(atlas, lost[:, ::-1], Snapping(max(places._within, WITHIN)))[1]
    if (swapped_offsets < np.inf).any():
        message += f"; latitude and longitude look swapped{if_swapped}"
    return message
