"""The public calls on a map of streets."""

import io
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import pyarrow as pa
from numpy.typing import ArrayLike

from ..geo.points import Points, column_of, points_of
from ..graph import validate
from ..io.writing import replacing
from ..lazy import importing
from ..runtime import Floats
from ..runtime.once import once_property
from . import storing, tables
from .atlas import Atlas
from .places import WITHIN, Places, Snapping, about_lost, snapped
from .sources import TOLERANCE, UNSAID, atlas_at, checked_tags
from .tables import StreetTable

if TYPE_CHECKING:
    from ..distances.loads.problem import LoadsResult


class Streets:
    """A map of streets, prepared for routes between any points. It is immutable.

    Make one with `read`, `from_lines` or `from_osmnx`.

    Wherever a call takes points, they may be an n × 2 array of longitudes and latitudes, one such
    pair, a GeoDataFrame or GeoSeries in any projection, a table with columns for latitude and
    longitude, or `Places`. Their ids are a frame's index, or else their positions.

    `by` is "seconds" or "metres". It says what is least on a route, and what limits are in.
    Geometry is GeoArrow in longitude and latitude, which `geopandas.GeoDataFrame.from_arrow` takes.
    """

    __module__ = "pasgal_ti.streets"
    _atlas: Atlas

    def __init__(self) -> None:
        raise TypeError("make Streets with Streets.read, Streets.from_lines or Streets.from_osmnx")

    @classmethod
    def read(
        cls,
        path: Any,
        *,
        network: str = UNSAID,
        layer: str | int | None = None,
        speed: float | str | None = None,
        oneway: str | bool | None = None,
        level: str | None = None,
        tags: Sequence[str] = (),
        tolerance: float | None = None,
        crs: Any = None,
        max_expansion: float | None = None,
    ) -> "Streets":
        """Read OpenStreetMap, the lines in a GIS file, or what `write` stored.

        Parameters
        ----------
        path : path-like or binary file
            An .osm.pbf or .osm file; a GeoPackage, Shapefile, GeoJSON or GeoParquet file; or stored
            streets.
        network : str
            "drive", "bike" or "walk". Stored streets know their own.
        layer : str or int, optional
            The layer of a GIS file. By default it is the only one with lines.
        speed : float or str, optional
            As in `from_lines`. For OpenStreetMap, a number replaces the speeds of all streets.
        oneway, level, tolerance : optional
            As in `from_lines`.
        tags : sequence of str
            These tags of OpenStreetMap, or columns of a GIS file, become text columns of `edges`.
        crs : optional
            The projection of a GIS file that states none or a wrong one, as "EPSG:32633".
        max_expansion : float, optional
            As in `pasgal_ti.read`.

        Returns
        -------
        Streets
            The map, prepared.

        Warns
        -----
        GraphWarning
            If turn restrictions cannot be followed, a layer was guessed, or lines do not join.

        Raises
        ------
        GraphFormatError
            If the file holds no streets, is damaged or is ambiguous.
        MemoryError
            Before memory runs out, if the map does not fit. Each edge takes about 660 bytes.
        """
        given = {"layer": layer, "crs": crs, "speed": speed, "oneway": oneway, "level": level}
        return _streets_of(
            atlas_at(path, network, tags, max_expansion, tolerance=tolerance, **given)
        )

    @classmethod
    def from_lines(
        cls,
        lines: Any,
        *,
        network: str = "drive",
        speed: float | str | None = None,
        oneway: str | bool | None = None,
        level: str | None = None,
        tags: Sequence[str] = (),
        tolerance: float = TOLERANCE,
    ) -> "Streets":
        """Build from lines, which join where they share a point. A mere crossing is a bridge.

        Parameters
        ----------
        lines : GeoDataFrame or GeoSeries
            In any projection. Points and areas among them are left out.
        network : str
            "drive", "bike" or "walk". Only walkers may turn round anywhere.
        speed : float or str, optional
            In km/h, or the column that has them, in which 0 closes a line. By default cars go
            by a column `maxspeed` or else at 30, bicycles at 15 and walkers at 5. No time is added
            for junctions.
        oneway : str or False, optional
            The column that says whether a line is open only along its direction (True, 1, "yes" or
            "FT") or only against it (-1 or "TF"). By default, a column called `oneway` binds cars
            and bicycles. False ignores it.
        level : str, optional
            A column. Lines then join at inner points only if they are on the same level.
        tags : sequence of str
            These columns become text columns of `edges`.
        tolerance : float
            An end also joins another end, or else another line, within so many metres.

        Returns
        -------
        Streets
            The map, prepared. The column `line` of its `edges` has each edge's position in `lines`.

        Warns
        -----
        GraphWarning
            If the lines fall into many pieces.
        """
        with importing:
            from .sources.lines import LinesReading, atlas_of_frame

        reading = LinesReading(network, checked_tags(tags), tolerance, speed, oneway, level)
        return _streets_of(atlas_of_frame(lines, reading))

    @classmethod
    def from_osmnx(cls, G: Any, *, network: str = "drive", tags: Sequence[str] = ()) -> "Streets":
        """Build from an OSMnx graph, with its geometry, its lengths and any travel times.

        Such a graph has no turn restrictions, and no time is added for junctions.

        Parameters
        ----------
        G : networkx.MultiDiGraph
            It may be projected.
        network : str
            As in `from_lines`. It also gives the speed of edges without a time, a speed or,
            for cars, a `maxspeed`.
        tags : sequence of str
            These attributes become text columns of `edges`.

        Returns
        -------
        Streets
            The map, prepared. Its `edges` are in the order of `G.edges`.
        """
        with importing:
            from .sources.osmnx import atlas_of_osmnx

        return _streets_of(atlas_of_osmnx(G, network, checked_tags(tags)))

    def write(self, path: Any) -> None:
        """Store the map as it is prepared, whole or not at all. `read` opens it at once.

        Parameters
        ----------
        path : path-like
            Any name will do, such as city.streets.
        """
        with replacing(path) as file:
            storing.write_atlas(self._atlas, file)

    @property
    def network(self) -> str:
        """Whom the map is for: "drive", "bike" or "walk"."""
        return self._atlas.network.mode

    @once_property
    def edges(self) -> pa.Table:
        """A row for each direction of each stretch between two junctions.

        The columns are `source`, `target`, `metres`, `seconds` and `geometry`, and from
        OpenStreetMap `way`, `name` and `highway`, and any `tags`. The seconds leave out the waits
        at junctions.
        """
        return self._atlas.network.to_arrow()

    def with_speeds(self, kmh: ArrayLike) -> "Streets":
        """The same map with new speeds. Nothing is ordered again, and waits at junctions stay.

        Parameters
        ----------
        kmh : array of float, or one number
            A speed for each row of `edges`. 0 closes the edge, and a point on it then has no
            routes. On foot, one number is also the speed of the approach.

        Returns
        -------
        Streets
            A map on which this one's `Places` stay valid.
        """
        with importing:
            from .sources.speeds import at_speeds

        return _streets_of(self._atlas.with_changed(at_speeds(self._atlas.network, kmh)))

    def snap(
        self,
        points: Any,
        *,
        within: float = WITHIN,
        approach: bool | float = True,
        open_only: bool = False,
    ) -> Places:
        """Find each point's nearest spot on the streets as they were read, outside tunnels.

        A point leaves a small island of the network for a street at most 100 m farther away.

        Parameters
        ----------
        points : points
        within : float
            A point with no street within so many metres is not found, and has no routes.
        approach : bool or float
            The straight way between a point and its spot counts in every answer: at the map's
            walking speed on foot, and otherwise at 15 km/h. A number is another speed, and False
            leaves the way out.
        open_only : bool
            Whether to pass over the streets that `with_speeds` has closed or cut off.

        Returns
        -------
        Places
            The spots.

        Warns
        -----
        GraphWarning
            Once, with their number, if points are not found.
        """
        return snapped(self._atlas, Snapping(within, approach, open_only), points=points)[0]

    def table(
        self,
        origins: Any,
        destinations: Any = None,
        *,
        by: str = "seconds",
        limit: float | None = None,
        executor: Any = None,
    ) -> StreetTable:
        """Find the time and the length of the best route from each origin to each destination.

        Parameters
        ----------
        origins : points
        destinations : points, optional
            By default the origins.
        by : str
        limit : float, optional
            Routes beyond it are inf too.
        executor : concurrent.futures.Executor or Dask client, optional
            To share the rows out to.

        Returns
        -------
        StreetTable
            Its `seconds` and `metres` are origins × destinations, with inf where there is no route.
        """
        metric = self._atlas.metric(by)
        bound = metric.scale.bound_for(limit)
        places = self._both(origins, origins if destinations is None else destinations)
        return tables.table(metric, *places, bound, executor)

    def routes(
        self, origins: Any, destinations: Any, *, by: str = "seconds", geometry: bool = True
    ) -> pa.Table:
        """Find the best route from `origins[i]` to `destinations[i]` for each i.

        Parameters
        ----------
        origins, destinations : points
            A single point goes with all on the other side.
        by : str
        geometry : bool
            False leaves out the lines, which take most of the memory.

        Returns
        -------
        pyarrow.Table
            A row for each pair: `origin`, `destination`, `seconds`, `metres`, `edges` (rows of
            `edges`, of which the first and the last may be used in part) and `geometry`. Where
            there is no route, the numbers are inf, the list is empty and the geometry is null.
        """
        with importing:
            from .one_route import one_route
            from .routes import routes

        metric = self._atlas.metric(by)
        if origins is not destinations and Places not in (type(origins), type(destinations)):
            origins, destinations = points_of(origins), points_of(destinations)
            if len(origins.ids) == len(destinations.ids) == 1:
                route = one_route(self._atlas, metric, origins, destinations, geometry)
                if route is not None:
                    return route
        return routes(metric, *self._both(origins, destinations), geometry)

    def loads(
        self,
        origins: Any,
        destinations: Any,
        demand: Any,
        *,
        by: str = "seconds",
        executor: Any = None,
    ) -> "LoadsResult":
        """Send all trips of each pair along its best route, and add up the trips on each edge.

        Parameters
        ----------
        origins, destinations : points
        demand : array, DataFrame or SciPy sparse matrix
            The trips from each origin (rows) to each destination (columns), none negative. A
            DataFrame's index and columns are the points' ids, in any order.
        by : str
        executor : concurrent.futures.Executor or Dask client, optional
            To share the origins out to.

        Returns
        -------
        LoadsResult
            `loads` has a number for each row of `edges`, and a route's first and last edge count
            whole. `cost` is in the unit of `by`. Points that are not found are `unrouted`.
        """
        with importing:
            from .loads import loads

        return loads(self._atlas.metric(by), *self._both(origins, destinations), demand, executor)

    def nearest(
        self,
        origins: Any,
        destinations: Any,
        k: int = 1,
        *,
        by: str = "seconds",
        limit: float | None = None,
        inbound: bool = False,
    ) -> pa.Table:
        """Find the k nearest destinations of each origin. Two places at one spot are two places.

        Parameters
        ----------
        origins, destinations : points
        k : int
        by : str
            Ties go by the other measure, and then to the earlier destination.
        limit : float, optional
            Destinations beyond it are left out.
        inbound : bool
            Whether the routes lead from the destinations to the origins.

        Returns
        -------
        pyarrow.Table
            Up to k rows for each origin, nearest first: `origin`, `destination`, `rank` (from 1),
            `seconds` and `metres`.
        """
        with importing:
            from .nearest import nearest

        metric = self._atlas.metric(by).facing(inbound)
        bound = metric.scale.bound_for(limit)
        return nearest(metric, *self._both(origins, destinations), validate.count(k, "k"), bound)

    def accessibility(
        self,
        origins: Any,
        destinations: Any,
        values: Any = None,
        *,
        limit: float | Sequence[float],
        by: str = "seconds",
        decay: str | float | Callable[[Floats], ArrayLike] | None = None,
        inbound: bool = False,
    ) -> Floats:
        """For each origin, add up the values of the destinations within a limit.

        Parameters
        ----------
        origins, destinations : points
        values : array or str, optional
            A number for each destination, or a row of them, or the name of a column of
            `destinations`. A pandas index is aligned with their ids. By default each counts 1.
        limit : float or sequence of float
            Inclusive.
        by : str
        decay : "linear", float or function, optional
            A value that is d away counts 1 - d / limit times, or for a number β, exp(-β d) times.
            A function takes an array of such d, and gives their factors.
        inbound : bool
            Whether the routes lead from the destinations to the origins.

        Returns
        -------
        array of float
            One sum for each origin, which is NaN if the origin is not found. Rows of values add an
            axis, and so does a sequence of limits, which comes last.
        """
        with importing:
            from .access import accessibility

        if isinstance(values, str):
            values = column_of(destinations, values)
        places = self._both(origins, destinations)
        return accessibility(self._atlas.metric(by).facing(inbound), *places, values, limit, decay)

    def isochrones(
        self, origins: Any, limits: ArrayLike, *, by: str = "seconds", inbound: bool = False
    ) -> pa.Table:
        """Draw the area that is within each limit of each origin.

        An area covers the reached parts of streets, 25 m around them, and the blocks that they
        enclose. The areas of one origin are nested.

        Parameters
        ----------
        origins : points
        limits : sequence of float
        by : str
        inbound : bool
            Whether the routes lead to the origins, as for a clinic's catchment.

        Returns
        -------
        pyarrow.Table
            A row for each origin and limit: `origin`, `limit` and `geometry`, which is a valid
            polygon or multipolygon. It is empty for an origin that is not found.
        """
        with importing:
            from .isochrones import isochrones

        metric = self._atlas.metric(by).facing(inbound)
        [places] = snapped(self._atlas, origins=origins)
        return isochrones(metric, self._atlas.segments, places, limits)

    def _both(self, origins: Any, destinations: Any) -> tuple[Places, Places]:
        starts, stops = snapped(self._atlas, origins=origins, destinations=destinations)
        return starts, stops

    def __repr__(self) -> str:
        return f"<Streets: {self.network}, {self._atlas.network.num_edges:,} edges>"

    def __getstate__(self) -> bytes:
        """A pickle holds the stored file, so that there is only one format to keep."""
        file = io.BytesIO()
        storing.write_atlas(self._atlas, file)
        return file.getvalue()

    def __setstate__(self, content: bytes) -> None:
        self._atlas = storing.read_atlas(content)


def credit_of(streets: Streets) -> str:
    """Return the credit that a picture of the map owes to its data."""
    return streets._atlas.network.credit


def places_on(streets: Streets, points: Points, snapping: Snapping) -> tuple[Places, str]:
    """Snap points whose axes have names. In place of a warning, return what was not found."""
    places = Places(streets._atlas, points, snapping)
    what = "points" if len(places) > 1 else ""
    return places, "" if places.found.all() else about_lost(streets._atlas, places, what)


def _streets_of(atlas: Atlas) -> Streets:
    streets = object.__new__(Streets)
    streets._atlas = atlas
    return streets
