"""Cutting a range into the chunks that a sweep shares out."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from ..runtime import Ints, Longs, checks, get_num_threads

# More chunks even out the workers' loads, and fewer keep more neighbours inside one chunk.
CHUNKS_PER_WORKER = 16
# A chunk with less work than this would not repay waking a thread.
LEAST_CHUNK = 1 << 13
# A long range is cut into chunks of about this much work. Smaller ones lose more at their borders.
MOST_CHUNK = 1 << 18
# A range's last chunk runs alone, so towards the end the chunks shrink by up to this factor.
MOST_TAPER = 8
# Each CPU does this much work in a launch. More delays Ctrl-C, and less costs more launches.
LAUNCH_WORK = 1 << 23


@dataclass(frozen=True)
class Chunks:
    """A range cut at `bounds`. `work` is the running total of work at each bound."""

    bounds: Ints
    work: Longs
    largest_work: int = field(init=False)

    def __post_init__(self) -> None:
        each = self.work[1:] - self.work[:-1]
        object.__setattr__(self, "largest_work", int(each.max(initial=0)))

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def merged(self, count: int) -> "Chunks":
        """Join every `count` neighbouring chunks into one."""
        kept = np.append(np.arange(0, len(self), count), len(self))
        return Chunks(self.bounds[kept], self.work[kept])

    def tapered(self, count: int) -> "Chunks":
        """Join up to `count` neighbours, but ever fewer towards the end, where threads run out."""
        kept = _tapering(len(self), count, get_num_threads())
        return Chunks(self.bounds[kept], self.work[kept])

    @staticmethod
    def at(bounds: Ints, costs: Any) -> "Chunks":
        """Make chunks of given costs. However costly they are, a launch takes one for each CPU."""
        each = np.broadcast_to(np.minimum(costs, LAUNCH_WORK), len(bounds) - 1)
        return Chunks(bounds, np.append(0, np.cumsum(each)).astype(np.int64))

    @staticmethod
    def even(size: int, cost: int = 1, multiple: int = 1, dtype: type = np.int32) -> "Chunks":
        """Cut `size` elements of `cost` each into chunks, at multiples of `multiple`."""
        if size * cost < checks.sized(LEAST_CHUNK, 2):  # This is one chunk on any threads.
            return _in_steps(size, cost, max(size, 1), 1, 1, dtype)
        multiples = -(-max(size, 1) // (_chunk_count(size * cost) * multiple))
        taper = min(_taper_for(multiples * multiple * cost), multiples)
        step = multiples // taper * multiple
        return _in_steps(size, cost, step, taper, get_num_threads(), dtype)

    @staticmethod
    def of_rows(offsets: Ints) -> "Chunks":
        """Cut rows into chunks, so that none has more than its share of rows or of arcs."""
        rows = len(offsets) - 1
        arcs = int(offsets[-1])
        count = -(-_chunk_count(rows + arcs) // 2)
        taper = _taper_for((rows + arcs) // (2 * count))
        steps = count * taper
        shares = _tapering(steps, taper, get_num_threads())
        by_arcs = offsets.searchsorted((shares[:-1] * arcs // steps).astype(offsets.dtype))
        # Where arcs are spread evenly, the two sets of cuts nearly coincide. So the cuts by rows
        # are moved half a share on, to fall between the others.
        by_rows = (shares[:-1] + shares[1:]) * rows // (2 * steps)
        bounds = np.array(sorted({*by_arcs.tolist(), *by_rows.tolist(), rows}), np.int32)
        return Chunks(bounds, np.add(bounds, offsets[bounds], dtype=np.int64))


def _chunk_count(work: int) -> int:
    wanted = min(get_num_threads() * CHUNKS_PER_WORKER, work // checks.sized(LEAST_CHUNK, 2))
    return max(1, wanted, work // MOST_CHUNK)


def _taper_for(chunk_work: int) -> int:
    """Return the factor by which the last chunks are smaller than those with this much work."""
    if get_num_threads() == 1:
        return 1
    return min(max(chunk_work // checks.sized(LEAST_CHUNK, 2), 1), MOST_TAPER)


# A call sweeps ranges of one size again and again, and all other threads wait while it cuts them.
@lru_cache(maxsize=64)
def _in_steps(size: int, cost: int, step: int, taper: int, threads: int, dtype: type) -> Chunks:
    bounds = np.minimum(_tapering(-(-size // step), taper, threads) * step, size)
    chunks = Chunks(bounds.astype(dtype), bounds * cost)
    chunks.bounds.flags.writeable = chunks.work.flags.writeable = False
    return chunks


@lru_cache(maxsize=64)
def _tapering(steps: int, longest: int, threads: int) -> Longs:
    """Cut so many steps as guided self-scheduling does, into lengths from `longest` down to 1."""
    shares = 2 * threads
    end = 0
    cuts = [np.zeros(1, np.int64)]
    for length in range(longest, 0, -1):
        # Chunks keep this length for as long as it is no more than one share of what is left.
        least_left = shares * length if length > 1 else 1
        count = max((steps - end - least_left) // length + 1, 0)
        cuts.append(end + length * np.arange(1, count + 1, dtype=np.int64))
        end += length * count
    return np.concatenate(cuts)
