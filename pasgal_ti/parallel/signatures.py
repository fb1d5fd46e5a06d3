"""Signatures of 128 random bits, two words each: their running XOR, and finding equal ones."""

import numpy as np

from ..runtime import Array, Ints, func, memory, ti
from .chunks import Chunks
from .primitives import pack
from .sweep import Span, sweep
from .words import mix, scaled


@func
def _xor_chunk(words: Array, totals: Array, span: Span) -> None:
    low, high = ti.u64(0), ti.u64(0)
    for i in range(span.begin, span.end):
        low, high = low ^ words[i, 0], high ^ words[i, 1]
    totals[span.index + 1, 0], totals[span.index + 1, 1] = low, high


@func
def _write_running_xor(words: Array, totals: Array, span: Span) -> None:
    low, high = totals[span.index, 0], totals[span.index, 1]
    for i in range(span.begin, span.end):
        low, high = low ^ words[i, 0], high ^ words[i, 1]
        words[i, 0], words[i, 1] = low, high


def accumulate(words: Array) -> None:
    """Replace each signature by the XOR of all signatures up to and including it."""
    chunks = Chunks.even(len(words))
    totals = np.zeros((len(chunks) + 1, 2), np.uint64)
    sweep(_xor_chunk, chunks, words, totals)
    sweep(_write_running_xor, chunks, words, np.bitwise_xor.accumulate(totals))


@func
def _slot(words: Array, table: Ints, salt: int, item: int) -> int:
    return scaled(mix(words[item, salt & 1] + ti.u64(salt)), table.shape[0])


@func
def _scatter(words: Array, items: Ints, table: Ints, salt: int, span: Span) -> None:
    """Write each item to its slot. Any racing store may stay, and none is read in this sweep."""
    for i in range(span.begin, span.end):
        table[_slot(words, table, salt, items[i])] = items[i]


@func
def _gather(words: Array, items: Ints, table: Ints, salt: int, leaders: Ints, span: Span) -> None:
    for i in range(span.begin, span.end):
        leaders[items[i]] = table[_slot(words, table, salt, items[i])]


@func
def _is_misled(words: Array, leaders: Ints, item: int) -> bool:
    """Whether the item's slot was won by an item with another signature."""
    low_difference = words[item, 0] ^ words[leaders[item], 0]
    high_difference = words[item, 1] ^ words[leaders[item], 1]
    return (low_difference | high_difference) != 0


def find_leaders(words: Array, items: Ints, leaders: Ints) -> None:
    """Give all items of one signature the same one of them as their leader.

    Such items hash to one slot, and the item that stays in it leads them. If that has another
    signature, they all try again with a new hash.
    """
    room = np.empty(min(3 * len(items), memory.INDEX_LIMIT), np.int32)
    salt = 0
    while len(items):
        table = room[: 3 * len(items)]
        chunks = Chunks.even(len(items), cost=4)
        sweep(_scatter, chunks, words, items, table, salt)
        sweep(_gather, chunks, words, items, table, salt, leaders)
        items = pack(_is_misled, items, words, leaders)
        salt += 1
