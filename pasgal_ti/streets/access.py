"""Adding up the values of the destinations within a limit of each origin."""

from typing import Any

import numpy as np

from ..algorithms.checking.limits import EQUAL, decay_terms
from ..parallel.chunks import Chunks
from ..parallel.csr import Csr
from ..parallel.sweep import Span, sweep
from ..parallel.words import least
from ..runtime import Bundle, Floats, Ints, Longs, func, get_num_threads, memory, ti
from ..runtime.threads import with_fixed_workers
from .ends import Ends
from .entrances import Entrances, Frontages
from .metric import Metric, Scale
from .places import Places
from .points import floats_of, spelt_id, warn_of_another_order
from .reach import reaches


class _Block(Bundle):
    """Some origins. `near` lists the entrances that each of their vertices reaches, at `costs`."""

    starts: Ends
    near: Csr
    costs: Floats
    firsts_ahead: Longs
    ends_ahead: Longs
    totals: Floats


class _Adder(Bundle):
    entrances: Entrances
    frontages: Frontages
    values: Floats
    scale: Scale
    bound: float
    # A value counts (1 - d / fading) · exp(-rate · d) times.
    fading: float
    rate: float
    # Each worker has a row, with the best cost of each destination, and a list of those reached.
    best: Floats
    reached: Ints

    @func
    def run(self, block: _Block, span: Span) -> None:
        for origin in range(span.begin, span.end):
            count = 0
            for side in range(2):
                if block.starts.offsets[origin, side] < np.inf:
                    count = self.search(block, origin, side, count, span.worker)
            for i in range(count):
                place = self.reached[span.worker, i]
                share = self.share_at(self.best[span.worker, place])
                self.best[span.worker, place] = np.inf
                for column in range(ti.i32(self.values.shape[1])):
                    more = share * self.values[place, column]
                    block.totals[origin, column] = block.totals[origin, column] + more

    @func
    def search(self, block: _Block, origin: int, side: int, before: int, worker: int) -> int:
        """Offer all destinations on one side, and return how many have been reached in all."""
        starts, entrances, count = block.starts, self.entrances, before
        row = starts.vertices[origin, side]
        for entry in range(block.near.offsets[row], block.near.offsets[row + 1]):
            door = block.near.targets[entry]
            cost = starts.offsets[origin, side] + block.costs[entry]
            for slot in range(entrances.offsets[door], entrances.offsets[door + 1]):
                count += self.offer(
                    entrances.places[slot], cost + entrances.costs[slot], count, worker
                )
        first, end = (
            ti.i32(block.firsts_ahead[origin, side]),
            ti.i32(block.ends_ahead[origin, side]),
        )
        for slot in range(first, end):
            cost = self.frontages.positions[slot] - starts.positions[origin, side]
            count += self.offer(self.frontages.places[slot], cost, count, worker)
        return count

    @func
    def offer(self, place: int, cost: float, count: int, worker: int) -> int:
        """Note a way to a destination, and return 1 if it is the first within the bound."""
        is_first = 0
        if cost <= self.bound:
            is_first = ti.i32(self.best[worker, place] == np.inf)
            self.reached[worker, count] = place
            self.best[worker, place] = least(self.best[worker, place], cost)
        return is_first

    @func
    def share_at(self, cost: float) -> float:
        distance = self.scale.first_of(cost)
        share = 1 - distance / self.fading
        share = ti.select(share > EQUAL, share, 0.0)
        if self.rate > 0:
            share = ti.exp(-self.rate * distance)
        return share


@with_fixed_workers
def accessibility(
    metric: Metric, origins: Places, destinations: Places, values: Any, limit: Any, decay: Any
) -> Floats:
    if limit is None:
        raise TypeError("accessibility needs a limit")
    bound = metric.scale.bound_for(limit)
    fading, rate = decay_terms(decay, float(limit))
    values = _checked_values(values, destinations)
    columns = np.ascontiguousarray(values if values.ndim == 2 else values[:, None])
    stops = Ends.arriving(metric, destinations)
    scratch = get_num_threads(), len(destinations) + 1
    memory.require_indexable(scratch[0] * scratch[1], "destinations on all threads")
    adder = _Adder(
        entrances=Entrances.of(stops),
        frontages=Frontages.of(stops),
        values=columns,
        scale=metric.scale,
        bound=bound,
        fading=fading,
        rate=rate,
        best=np.full(scratch, np.inf),
        reached=np.empty(scratch, np.int32),
    )
    totals = np.zeros((len(origins), columns.shape[1]))
    starts = Ends.departing(metric, origins)
    for reach in reaches(metric, starts, adder.entrances.vertices, bound):
        near = Csr(reach.costs.indptr.astype(np.int32), reach.costs.indices.astype(np.int32))
        ahead = adder.frontages.ahead_of(reach.starts)
        block = _Block(reach.starts, near, reach.costs.data, *ahead, totals[reach.origins])
        work = 1 + 2 * (
            near.num_arcs // near.num_vertices + columns.size // (len(near.targets) + 1)
        )
        sweep(_Adder.run, Chunks.even(len(reach.origins), work), adder, block)
        totals[reach.origins] = block.totals
    return totals.reshape(len(origins), *values.shape[1:])


def _checked_values(given: Any, destinations: Places) -> Floats:
    if given is None:
        return np.ones(len(destinations))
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
    warn_of_another_order(given, destinations.ids, "values", "the destinations")
    return values
