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
from ..graph.warning import warn
from ..runtime import Floats
from .atlas import Atlas
from .network import NONE, Network
from .snapping import Spots

WITHIN = 1000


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


_USUAL = Snapping()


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
    # The spots are valid on the atlases with this identity. A pickle has neither.
    _spots: Spots | None = None
    _identity: object = None
    # Places that earlier releases pickled lack these.
    _approach: bool | float = False
    _open_only = False

    def __init__(self, atlas: Atlas, points: Points, snapping: Snapping) -> None:
        self._degrees = np.ascontiguousarray(points.degrees)
        self._within = float(snapping.within)
        self._approach = snapping.approach
        self._open_only = bool(snapping.open_only)
        self.ids = points.ids
        self._identity = atlas.identity
        self._spots = spots = Spots.of(atlas, self._degrees, self._within, self._open_only)
        self.coordinates, self.offset, self.edge = spots.coordinates, spots.offsets, spots.edges
        self.found = spots.stretches != NONE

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
            setattr(chosen, name, np.ascontiguousarray(getattr(self, name)[index]))
        if spots := self._spots:
            chosen._spots = Spots(
                *(np.ascontiguousarray(own[index]) for own in vars(spots).values())
            )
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

    def __copy__(self) -> "Places":
        same = object.__new__(Places)
        vars(same).update(vars(self))
        return same

    def __getstate__(self) -> dict[str, Any]:
        """The spots are left out. A copy is snapped again when it is first used."""
        left_out = "_spots", "_identity"
        return {name: value for name, value in vars(self).items() if name not in left_out}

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
        return Places(atlas, points_of(given), snapping or _USUAL)
    if not snapping and given._identity is atlas.identity:
        return given
    own = Snapping(given._within, given._approach, given._open_only)
    return Places(atlas, Points(given._degrees, given.ids), snapping or own)


def spots_of(places: Places) -> Spots:
    assert places._spots
    return places._spots


def doors_of(places: Places) -> Floats:
    """Return where routes start and end: at the points, or without an approach at the spots."""
    return places._degrees if places._approach else spots_of(places).coordinates


def approach_speed_of(places: Places, network: Network) -> float:
    """Return the km/h between each point and its spot, or 0 if that way does not count."""
    is_usual = isinstance(places._approach, (bool, np.bool_))
    return float(places._approach) * (network.approach_speed if is_usual else 1)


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
    if (Spots.of(atlas, lost[:, ::-1], max(places._within, WITHIN), False).edges != NONE).any():
        message += f"; latitude and longitude look swapped{if_swapped}"
    return message
