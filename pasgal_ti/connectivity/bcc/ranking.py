"""List ranking for the Euler tour: how far each half-edge is from the start of the cycle.

Sampled half-edges cut the cycle into legs. Tasks walk the legs in parallel, and one thread then
adds up their lengths. A half-edge lies on just one leg, so no two tasks touch the same word.
"""

import numpy as np

from ...parallel.chunks import Chunks
from ...parallel.sweep import Span, sweep
from ...parallel.words import LINE
from ...runtime import ALONE, Bundle, Ints, checks, func, launch, meter, prefetch, ti

# Reading runs this many half-edges ahead of the walks. A longer lead would not fit the cache.
LEAD = 1 << 15
# One half-edge in 2^SAMPLE_BITS is sampled. Fewer shorten the serial step, and more the walks.
SAMPLE_BITS = 7
# A task advances this many walks in turn, so that their cache misses overlap.
CURSORS = 16
# Each task's cursors are padded, so that no two tasks share a cache line.
CURSOR_ROW = 2 * (CURSORS + LINE)


class Legs(Bundle):
    """The stretches of the tour. A half-edge's stamp is its leg and its step in it, in 32 bits.

    A walk that outgrows the bits for its steps goes on as a further leg.
    """

    # The leg that comes after each leg.
    following: Ints
    # Each leg's length, which `add_up` replaces by its first place in the tour.
    starts: Ints
    # The number of legs, in one word that tasks add to.
    count: Ints
    step_bits: int

    @staticmethod
    def of(samples: int, sample_bits: int) -> "Legs":
        most = samples + samples // 2 + 1
        return Legs(
            following=np.empty(most, np.int32),
            starts=np.empty(most, np.int32),
            count=np.array([samples], np.int32),
            step_bits=sample_bits + 1,
        )

    @func
    def leg(self, stamp: int) -> int:
        return ti.i32(ti.u32(stamp) >> ti.u32(self.step_bits))

    @func
    def step(self, stamp: int) -> int:
        return stamp & ((1 << self.step_bits) - 1)

    @func
    def place(self, stamp: int) -> int:
        return self.starts[self.leg(stamp)] + self.step(stamp)

    @func
    def finish(self, last_stamp: int, following: int) -> None:
        self.following[self.leg(last_stamp)] = following
        self.starts[self.leg(last_stamp)] = self.step(last_stamp) + 1

    @func
    def add_up(self, worker: int) -> None:
        leg, total = 0, 0
        while True:
            length = self.starts[leg]
            self.starts[leg] = total
            total += length
            leg = self.following[leg]
            if leg == 0:
                break


class _Cycle(Bundle):
    links: Ints
    sample_bits: int

    @func
    def sample(self, block: int) -> int:
        """Return the sampled half-edge of a block of ids. For block 0 it is 0, the tour's start."""
        spot = (ti.u32(block) * ti.u32(0x9E3779B1)) >> ti.u32(32 - self.sample_bits)
        return block << self.sample_bits | ti.i32(spot)

    @func
    def read_ahead(self, block: int) -> None:
        """Load links early. With local ids, walks stay near their samples and find them cached."""
        begin = (block << self.sample_bits) + LEAD
        end = ti.min(begin + (1 << self.sample_bits), self.links.shape[0])
        for line in range(begin >> 4, end >> 4):
            prefetch(self.links, 16 * line)

    @func
    def walk(self, legs: Legs, cursors: Ints, span: Span) -> None:
        """Walk the legs that start at the samples of these blocks, and stamp their half-edges.

        A cursor is a half-edge and its stamp. Each block's sample starts the leg of that id.
        """
        base = span.index * CURSOR_ROW
        block = span.begin
        end = base
        while block < span.end or end > base:
            while block < span.end and end < base + 2 * CURSORS:
                if self.sample(block) < self.links.shape[0]:
                    cursors[end], cursors[end + 1] = self.sample(block), block << legs.step_bits
                    end += 2
                self.read_ahead(block)
                block += 1
            k = base
            while k < end:
                half, stamp = cursors[k], cursors[k + 1]
                successor = self.links[half]
                self.links[half] = stamp
                cursors[k], cursors[k + 1] = successor, stamp + 1
                if successor == self.sample(successor >> self.sample_bits):
                    legs.finish(stamp, successor >> self.sample_bits)
                    end -= 2
                    cursors[k], cursors[k + 1] = cursors[end], cursors[end + 1]
                elif legs.step(stamp + 1) == 0:
                    # The atomic gives each further leg a number that only this task writes to.
                    further = ti.atomic_add(legs.count[0], 1)
                    legs.finish(stamp, further)
                    cursors[k + 1] = further << legs.step_bits
                k += 2


def rank(links: Ints) -> Legs:
    """Replace each successor by a stamp, whose `Legs.place` is its distance from half-edge 0."""
    bits = checks.sized(SAMPLE_BITS, 2)
    blocks = ((len(links) - 1) >> bits) + 1
    legs = Legs.of(blocks, bits)
    walks = Chunks.even(blocks, cost=1 << bits)
    cursors = np.empty(len(walks) * CURSOR_ROW, np.int32)
    sweep(_Cycle.walk, walks, _Cycle(links, bits), legs, cursors)
    launch(Legs.add_up, ALONE, legs)
    meter.count(rounds=1, work=legs.count[0], critical_path=legs.count[0])
    return legs
