"""Adding up the values of the destinations within some limits of each origin."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..geo.points import floats_of, spelt_id
from ..graph.by_label import aligned
from ..lazy import importing
from ..parallel.chunks import Chunks
from ..parallel.csr import Csr
from ..parallel.sweep import Span, sweep
from ..parallel.words import least
from ..runtime import Bundle, Floats, Ints, Longs, func, get_num_threads, memory, ti
from ..runtime.threads import with_fixed_workers
from ..search.limits import EQUAL, decay_terms
from .ends import Ends, Trips
from .entrances import Entrances, Frontages
from .metric import Metric
from .places import Places
from .polylines import offsets_of
from .reach import reaches
from .scale import Scale

# A function of the user's gets about so many costs at a time.
BLOCK = 1 << 22


class _Origins(Bundle):
    """Some origins. `near` lists the entrances that each of their ports reaches, at `costs`."""

    trips: Trips
    near: Csr
    costs: Floats
    firsts_beside: Longs
    ends_beside: Longs


class _Gatherer(Bundle):
    entrances: Entrances
    frontages: Frontages
    bound: float
    # Each worker has a row, with the best cost of each destination, and a list of those reached.
    best: Floats
    reached: Ints

    @func
    def find(self, block: _Origins, origin: int, worker: int) -> int:
        """List the destinations within the bound, and return their number."""
        starts, entrances, count = block.trips.starts, self.entrances, 0
        for side in range(2):
            row, offset = starts.ports[origin, side], starts.offsets[origin, side]
            if offset < np.inf:
                for entry in range(block.near.offsets[row], block.near.offsets[row + 1]):
                    door = block.near.targets[entry]
                    for slot in range(entrances.offsets[door], entrances.offsets[door + 1]):
                        cost = offset + block.costs[entry] + entrances.costs[slot]
                        count += self._offer(entrances.places[slot], cost, count, worker)
        for slot in range(ti.i32(block.firsts_beside[origin]), ti.i32(block.ends_beside[origin])):
            place = self.frontages.places[slot]
            count += self._offer(place, block.trips.directly(origin, place), count, worker)
        return count

    @func
    def take(self, place: int, worker: int) -> float:
        """Return a destination's cost, and forget it for the next origin."""
        cost = self.best[worker, place]
        self.best[worker, place] = np.inf
        return cost

    @func
    def _offer(self, place: int, cost: float, count: int, worker: int) -> int:
        """Note a way to a destination, and return 1 if it is the first within the bound."""
        is_first = 0
        if cost <= self.bound and cost < np.inf:
            is_first = ti.i32(self.best[worker, place] == np.inf)
            self.reached[worker, count] = place
            self.best[worker, place] = least(self.best[worker, place], cost)
        return is_first


class _Adder(Bundle):
    values: Floats
    scale: Scale
    # Each limit has a bound and a fading. A value counts (1 - d / fading) · exp(-rate · d) times.
    bounds: Floats
    fadings: Floats
    rate: float

    def totals(self, gatherer: _Gatherer, block: _Origins, chunks: Chunks) -> Floats:
        totals = np.zeros((len(block.trips.starts), self.values.shape[1], len(self.bounds)))
        sweep(_Adder._add, chunks, self, gatherer, block, totals.reshape(len(totals), -1))
        return totals

    @func
    def _add(self, gatherer: _Gatherer, block: _Origins, totals: Floats, span: Span) -> None:
        limits = ti.i32(self.bounds.shape[0])
        for origin in range(span.begin, span.end):
            count = gatherer.find(block, origin, span.worker)
            for i in range(count):
                place = gatherer.reached[span.worker, i]
                cost = gatherer.take(place, span.worker)
                for limit in range(limits):
                    share = self._share_at(cost, limit)
                    for column in range(ti.i32(self.values.shape[1])):
                        at = column * limits + limit
                        totals[origin, at] = totals[origin, at] + share * self.values[place, column]

    @func
    def _share_at(self, cost: float, limit: int) -> float:
        distance = self.scale.first_of(cost)
        share = 1 - distance / self.fadings[limit]
        share = ti.select(share > EQUAL, share, 0.0)
        if self.rate > 0:
            share = ti.exp(-self.rate * distance)
        return ti.select(cost <= self.bounds[limit], share, 0.0)

    def totals_with(
        self, decay: Callable[[Floats], Any], gatherer: _Gatherer, block: _Origins, chunks: Chunks
    ) -> Floats:
        """No kernel can call `decay`, so the costs are listed for a few origins at a time."""
        with importing:
            from scipy.sparse import csr_array

        counts = np.empty(len(block.trips.starts), np.int64)
        sweep(_count, chunks, gatherer, block, counts)
        totals = np.zeros((len(counts), self.values.shape[1], len(self.bounds)))
        step = max(BLOCK // max(int(counts.max()), 1), 1)
        for first in range(0, len(counts), step):
            offsets = offsets_of(counts[first : first + step])
            places, costs = np.empty(offsets[-1], np.int32), np.empty(offsets[-1])
            rows = len(offsets) - 1
            work = Chunks.even(rows, 1 + len(costs) // rows)
            sweep(_list, work, gatherer, block, first, offsets, places, costs)
            factors = _factors(decay, costs // self.scale.base / self.scale.first_units)
            for limit, bound in enumerate(self.bounds):
                shares = factors * (costs <= bound), places, offsets
                matrix = csr_array(shares, (rows, len(self.values)))
                totals[first : first + rows, :, limit] = matrix @ self.values
        return totals


@func
def _count(gatherer: _Gatherer, block: _Origins, counts: Longs, span: Span) -> None:
    for origin in range(span.begin, span.end):
        count = gatherer.find(block, origin, span.worker)
        counts[origin] = count
        for i in range(count):
            gatherer.take(gatherer.reached[span.worker, i], span.worker)


@func
def _list(
    gatherer: _Gatherer,
    block: _Origins,
    first: int,
    offsets: Longs,
    places: Ints,
    costs: Floats,
    span: Span,
) -> None:
    for row in range(span.begin, span.end):
        count = gatherer.find(block, first + row, span.worker)
        for i in range(count):
            at = ti.i32(offsets[row]) + i
            places[at] = gatherer.reached[span.worker, i]
            costs[at] = gatherer.take(places[at], span.worker)


@with_fixed_workers
def accessibility(
    metric: Metric, origins: Places, destinations: Places, values: Any, limit: Any, decay: Any
) -> Floats:
    values = _checked_values(values, destinations)
    adder = _adder_for(metric.scale, values, limit, None if callable(decay) else decay)
    stops = Ends.stopping(metric, destinations)
    scratch = get_num_threads(), len(destinations) + 1
    memory.require_indexable(scratch[0] * scratch[1], "destinations on all threads")
    gatherer = _Gatherer(
        entrances=Entrances.of(metric, stops),
        frontages=Frontages.of(stops),
        bound=float(adder.bounds.max()),
        best=np.full(scratch, np.inf),
        reached=np.empty(scratch, np.int32),
    )
    totals = np.zeros((len(origins), adder.values.shape[1], len(adder.bounds)))
    starts = Ends.starting(metric, origins)
    for reach in reaches(metric, starts, gatherer.entrances.vertices, gatherer.bound):
        near = Csr(reach.costs.indptr.astype(np.int32), reach.costs.indices.astype(np.int32))
        trips = Trips(reach.starts, stops, metric.scale.base)
        block = _Origins(trips, near, reach.costs.data, *gatherer.frontages.beside(reach.starts))
        work = near.num_arcs // near.num_vertices + values.size // (len(near.targets) + 1)
        chunks = Chunks.even(len(reach.origins), 1 + 2 * work)
        if callable(decay):
            totals[reach.origins] = adder.totals_with(decay, gatherer, block, chunks)
        else:
            totals[reach.origins] = adder.totals(gatherer, block, chunks)
    totals[~origins.found] = np.nan
    return totals.reshape(len(origins), *values.shape[1:], *np.shape(limit))


def _adder_for(scale: Scale, values: Floats, limit: Any, decay: Any) -> _Adder:
    limits = np.ravel(limit).tolist()
    if not limits or None in limits or np.ndim(limit) > 1:
        raise TypeError("accessibility needs a limit, or a list of them")
    bounds = np.array([scale.bound_for(own) for own in limits])
    fadings, rates = zip(*(decay_terms(decay, float(own)) for own in limits), strict=True)
    columns = np.ascontiguousarray(values if values.ndim == 2 else values[:, None])
    return _Adder(columns, scale, bounds, np.array(fadings), rates[0])


def _factors(decay: Callable[[Floats], Any], distances: Floats) -> Floats:
    if not len(distances):
        return distances
    factors = floats_of(decay(distances.copy()))
    if factors.shape not in ((), distances.shape):
        raise ValueError(f"decay gave the shape {factors.shape} for {len(distances):,} costs")
    factors = np.broadcast_to(factors, distances.shape)
    if not np.isfinite(factors).all():
        bad = np.isfinite(factors).argmin()
        raise ValueError(f"decay gave the factor {factors[bad]} for the cost {distances[bad]:g}")
    return factors


def _checked_values(given: Any, destinations: Places) -> Floats:
    if given is None:
        return np.ones(len(destinations))
    given = aligned(given, destinations.ids, "values")
    try:
        values = floats_of(given)
    except (TypeError, ValueError) as error:
        raise TypeError(f"values must be numbers ({error})") from None
    if values.ndim not in (1, 2) or len(values) != len(destinations):
        raise ValueError(
            f"values needs a row for each of {len(destinations):,} destinations, and has shape "
            f"{values.shape}"
        )
    bad = np.argwhere(~np.isfinite(values))
    if len(bad):
        id = spelt_id(destinations.ids, bad[0, 0])
        raise ValueError(f"the value of the destination {id} is missing or infinite")
    return values
