"""The k nearest destinations of each origin, from the nearest of their vertices.

The nearest vertices need not lead to the nearest places, since offsets differ. But no other place
can be nearer than the farthest vertex found. An origin for which that leaves doubt asks for more.
"""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from ..graph.arrow_arrays import table_of
from ..runtime import Array, Floats, Longs, memory
from ..runtime.threads import with_fixed_workers
from .ends import Ends, Trips
from .entrances import Entrances, Frontages
from .metric import Metric
from .neighbours import best_neighbours
from .places import Places, approach_speed_of
from .polylines import offsets_of, runs
from .searches import nearest_vertices
from .tables import pair_ids

# At most about so many candidates are held at once.
BLOCK = 1 << 22


@dataclass(frozen=True)
class _Candidates:
    origins: Longs
    destinations: Array
    costs: Floats
    rests: Floats

    @staticmethod
    def joined(groups: list["_Candidates"]) -> "_Candidates":
        columns = zip(*(vars(group).values() for group in groups), strict=True)
        return _Candidates(*map(np.concatenate, columns))

    def taken(self, chosen: Array) -> "_Candidates":
        return _Candidates(*(column[chosen] for column in vars(self).values()))

    def ranks(self) -> Longs:
        """Return each pair's place among those of its origin, which must follow each other."""
        return np.arange(len(self.origins)) - offsets_of(np.bincount(self.origins))[self.origins]

    def of_origins(self, chosen: Longs) -> "_Candidates":
        """Keep the pairs of these origins, which get their places among them as numbers."""
        firsts, ends = (np.searchsorted(self.origins, chosen, side) for side in ("left", "right"))
        own = self.taken(runs(firsts, ends - firsts))
        return replace(own, origins=np.repeat(np.arange(len(chosen)), ends - firsts))

    def best(self, k: int, base: float) -> "_Candidates":
        """Keep each origin's k cheapest destinations, each once. Ties go to the earlier one."""
        pairs = self.origins << 32 | self.destinations
        order = np.lexsort((self.costs, pairs))
        once = self.taken(order[np.diff(pairs[order], prepend=-1) != 0])
        firsts, seconds = np.divmod(once.costs, base)
        ranked = once.taken(np.lexsort((seconds + once.rests, firsts, once.origins)))
        return ranked.taken(ranked.ranks() < k)


@dataclass(frozen=True)
class _Shortlister:
    metric: Metric
    stops: Ends
    entrances: Entrances
    frontages: Frontages
    k: int
    bound: float
    approach_speed: float

    def through_the_graph(self, starts: Ends, count: int) -> tuple[_Candidates, Floats]:
        """Return the pairs by the nearest vertices, and each origin's least cost to any other."""
        entrances = self.entrances
        sources, starts = starts.terminals(self.metric)
        graph = self.metric.graph
        found, distances = nearest_vertices(graph, sources, entrances.vertices, self.bound, count)
        costs = distances[starts.ports] + starts.offsets[..., None]
        horizons = costs[..., -1].min(axis=1)
        if count == len(entrances.vertices):
            horizons[:] = np.inf

        origins, sides, ranks = np.nonzero(costs < np.inf)
        vertices = found[starts.ports[origins, sides], ranks]
        doors = np.searchsorted(entrances.vertices, vertices)
        counts = np.minimum(np.diff(entrances.offsets)[doors], self.k)
        slots = runs(entrances.offsets[doors], counts)
        totals = np.repeat(costs[origins, sides, ranks], counts) + entrances.costs[slots]
        origins, destinations = np.repeat(origins, counts), entrances.places[slots]
        rests = Trips(starts, self.stops, self.metric.scale.base).listed(origins, destinations)[1]
        return _Candidates(origins, destinations, totals, rests), horizons

    def beside_own_stretches(self, starts: Ends) -> _Candidates:
        """Return each origin's k best among the destinations on its own stretch."""
        trips = Trips(starts, self.stops, self.metric.scale.base)
        origins, destinations = best_neighbours(
            self.metric, trips, self.frontages, self.k, self.approach_speed
        )
        return _Candidates(origins, destinations, *trips.listed(origins, destinations))

    def attempt(self, starts: Ends, beside: _Candidates, count: int) -> tuple[_Candidates, Array]:
        """Return the best pairs among `count` vertices, and for which origins they are certain."""
        through, horizons = self.through_the_graph(starts, count)
        pairs = _Candidates.joined([through, beside])
        base = self.metric.scale.base
        pairs = pairs.taken(pairs.costs <= self.bound).best(self.k, base)
        kth_costs = np.full(len(starts), self.bound)
        last = pairs.taken(pairs.ranks() == self.k - 1)
        kth_costs[last.origins] = last.costs
        # Only the first measure is certain, as the rests are not in the costs.
        return pairs, (np.floor(kth_costs / base) < np.floor(horizons / base)) | (
            horizons == np.inf
        )


@with_fixed_workers
def nearest(
    metric: Metric, origins: Places, destinations: Places, k: int, bound: float
) -> pa.Table:
    stops = Ends.stopping(metric, destinations)
    k = min(k, len(destinations))
    memory.require(100 * len(origins) * k, f"{len(origins):,} × {k:,} nearest places")
    entrances = Entrances.of(metric, stops)
    speed = max(approach_speed_of(own, metric.network) for own in (origins, destinations))
    shortlister = _Shortlister(metric, stops, entrances, Frontages.of(stops), k, bound, speed)
    pairs = _answer(shortlister, Ends.starting(metric, origins))
    pairs = pairs.taken(np.argsort(pairs.origins, kind="stable"))
    seconds, metres = metric.scale.unpacked(pairs.costs, pairs.rests)
    ids = pair_ids(origins, pairs.origins, destinations, pairs.destinations)
    return table_of({**ids, "rank": pairs.ranks() + 1, "seconds": seconds, "metres": metres})


def _answer(shortlister: _Shortlister, starts: Ends) -> _Candidates:
    most = len(shortlister.entrances.vertices)
    most_behind_one = min(np.diff(shortlister.entrances.offsets).max(initial=0), shortlister.k)
    answers = [_Candidates(np.empty(0, np.int64), np.empty(0, np.int32), np.empty(0), np.empty(0))]
    left = np.arange(len(starts) if most_behind_one else 0)
    beside = shortlister.beside_own_stretches(starts) if len(left) else answers[0]
    # Most places have two vertices, so twice k are needed. A few more mostly settle the doubt.
    count = 3 * shortlister.k + 3
    while len(left):
        count = min(count, most)
        step = max(BLOCK // (2 * count * most_behind_one), 1)
        doubtful = []
        for block in np.split(left, range(step, len(left), step)):
            pairs, is_certain = shortlister.attempt(
                starts.taken(block), beside.of_origins(block), count
            )
            pairs = pairs.taken(is_certain[pairs.origins])
            answers.append(replace(pairs, origins=block[pairs.origins]))
            doubtful.append(block[~is_certain])
        left = np.concatenate(doubtful)
        count *= 4
    return _Candidates.joined(answers)
