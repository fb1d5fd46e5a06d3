"""Signatures of 128 random bits, two words each: their running XOR, and finding equal ones."""

import numpy as np

from ..runtime import Array, Ints, func, memory, ti
from .primitives import fill
from .sweep import Chunks, Span, sweep
from .words import scaled

EMPTY = 2**31 - 1


@func
def _fold(words: Array, totals: Array, span: Span) -> None:
    low, high = ti.u64(0), ti.u64(0)
    for i in range(span.begin, span.end):
        low, high = low ^ words[i, 0], high ^ words[i, 1]
    totals[span.index + 1, 0], totals[span.index + 1, 1] = low, high


@func
def _run_on(words: Array, totals: Array, span: Span) -> None:
    low, high = totals[span.index, 0], totals[span.index, 1]
    for i in range(span.begin, span.end):
        low, high = low ^ words[i, 0], high ^ words[i, 1]
        words[i, 0], words[i, 1] = low, high


def accumulate(words: Array) -> None:
    """In place: each becomes the XOR of all up to it."""
    chunks = Chunks.even(len(words))
    totals = np.zeros((len(chunks) + 1, 2), np.uint64)
    sweep(_fold, chunks, words, totals)
    sweep(_run_on, chunks, words, np.bitwise_xor.accumulate(totals))


@func
def _same(words: Array, first: int, second: int) -> bool:
    return words[first, 0] == words[second, 0] and words[first, 1] == words[second, 1]


@func
def _next(table: Ints, slot: int) -> int:
    return ti.select(slot + 1 < table.shape[0], slot + 1, 0)


@func
def _insert(words: Array, items: Ints, table: Ints, span: Span) -> None:
    """Of two that meet, the greater moves on, or goes if they are equal. No slot is emptied."""
    for i in range(span.begin, span.end):
        item, slot = items[i], scaled(words[items[i], 0], table.shape[0])
        while True:
            before = ti.atomic_min(table[slot], item)
            if _same(words, ti.select(before == EMPTY, item, before), item):
                break
            item, slot = ti.max(before, item), _next(table, slot)


@func
def _look_up(words: Array, items: Ints, table: Ints, leaders: Ints, span: Span) -> None:
    for i in range(span.begin, span.end):
        slot = scaled(words[items[i], 0], table.shape[0])
        while not _same(words, table[slot], items[i]):
            slot = _next(table, slot)
        leaders[items[i]] = table[slot]


def find_leaders(words: Array, items: Ints, leaders: Ints) -> None:
    """Give all items of one signature the same one of them as their leader."""
    table = fill(np.empty(min(3 * len(items) + 1, memory.INDEX_LIMIT), np.int32), EMPTY)
    chunks = Chunks.even(len(items), cost=8)
    sweep(_insert, chunks, words, items, table)
    sweep(_look_up, chunks, words, items, table, leaders)
