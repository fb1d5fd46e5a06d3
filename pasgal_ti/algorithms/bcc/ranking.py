"""Ranking a cycle of half-edges, by walking from each of a sample of them to the next."""

import numpy as np

from ...parallel.sweep import Chunks, Span, sweep
from ...parallel.words import LINE, scalar_sum
from ...runtime import ALONE, Bundle, Ints, checks, func, launch, meter, ti

LEAD = 1 << 15  # half-edges by which reading runs ahead of the walks; they must fit the cache
SAMPLE_BITS = 7  # one sample in 2^this; fewer shorten the serial step, more shorten the walks
CURSORS = 16  # walks that one task advances in turn, so that their misses overlap
CURSOR_ROW = 2 * (CURSORS + LINE)


class Legs(Bundle):
    """Stretches of the tour. A half-edge's tag is its leg and its step in it, in 32 bits.

    A walk that outgrows the bits for its steps goes on as a further leg.
    """

    following: Ints
    starts: Ints  # lengths, until `add_up`
    count: Ints
    step_bits: int

    @staticmethod
    def of(samples: int, sample_bits: int) -> "Legs":
        most = samples + samples // 2 + 1
        lists = np.empty(most, np.int32), np.empty(most, np.int32)
        return Legs(*lists, np.array([samples], np.int32), sample_bits + 1)

    @func
    def leg(self, tag: int) -> int:
        return ti.i32(ti.u32(tag) >> ti.u32(self.step_bits))

    @func
    def step(self, tag: int) -> int:
        return tag & ((1 << self.step_bits) - 1)

    @func
    def place(self, tag: int) -> int:
        return self.starts[self.leg(tag)] + self.step(tag)

    @func
    def finish(self, last_tag: int, following: int) -> None:
        self.following[self.leg(last_tag)] = following
        self.starts[self.leg(last_tag)] = self.step(last_tag) + 1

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
        """The sampled half-edge of a block of ids. That of block 0 is 0, where the tour starts."""
        spot = (ti.u32(block) * ti.u32(0x9E3779B1)) >> ti.u32(32 - self.sample_bits)
        return block << self.sample_bits | ti.i32(spot)

    @func
    def read_ahead(self, block: int) -> int:
        """If ids are local, walks stay near their samples, and this hides their misses."""
        begin, sink = (block << self.sample_bits) + LEAD, 0
        end = ti.min(begin + (1 << self.sample_bits), self.links.shape[0])
        for line in range(begin >> 4, end >> 4):
            sink = scalar_sum(sink, self.links[16 * line])
        return sink

    @func
    def walk(self, legs: Legs, cursors: Ints, span: Span) -> None:
        """A cursor is a half-edge and its tag. Each block's sample starts the leg of that id."""
        base, block = span.index * CURSOR_ROW, span.begin
        end = base
        while block < span.end or end > base:
            while block < span.end and end < base + 2 * CURSORS:
                if self.sample(block) < self.links.shape[0]:
                    cursors[end], cursors[end + 1] = self.sample(block), block << legs.step_bits
                    end += 2
                span.result += self.read_ahead(block)  # used, so that the loads stay
                block += 1
            k = base
            while k < end:
                half, tag = cursors[k], cursors[k + 1]
                successor = self.links[half]
                self.links[half] = tag
                cursors[k], cursors[k + 1] = successor, tag + 1
                if successor == self.sample(successor >> self.sample_bits):
                    legs.finish(tag, successor >> self.sample_bits)
                    end -= 2
                    cursors[k], cursors[k + 1] = cursors[end], cursors[end + 1]
                elif legs.step(tag + 1) == 0:
                    further = ti.atomic_add(legs.count[0], 1)
                    legs.finish(tag, further)
                    cursors[k + 1] = further << legs.step_bits
                k += 2


def rank(links: Ints) -> Legs:
    """Replace each successor by a tag, whose `Legs.place` is its distance from half-edge 0."""
    bits = checks.sized(SAMPLE_BITS, 2)
    blocks = ((len(links) - 1) >> bits) + 1
    legs, walks = Legs.of(blocks, bits), Chunks.even(blocks, cost=1 << bits)
    cursors = np.empty(len(walks) * CURSOR_ROW, np.int32)
    sweep(_Cycle.walk, walks, _Cycle(links, bits), legs, cursors)
    launch(Legs.add_up, ALONE, legs)
    meter.count(rounds=1, work=legs.count[0], critical_path=legs.count[0])
    return legs
