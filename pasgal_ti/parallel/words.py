"""Operations on single words, in kernels."""

from ..runtime import Array, func, ti

UNCLAIMED = 2**32 - 1
LINE = 16
"""Words this far apart in an int64 array share neither a cache line nor its prefetched twin."""
READ_AHEAD = 64  # items whose misses overlap; more would push their lines out of the first cache


@func
def load(words: Array, index: int) -> int:
    """Read a word that another worker writes; a plain load could be hoisted out of its loop."""
    return ti.atomic_or(words[index], ti.u8(0))


@func
def lower(words: Array, index: int, value: int, alone: int) -> int:
    """Lower a word to at most `value`, and return what it was. `alone`: nobody else is running."""
    before = value
    if alone:
        before = words[index]
        words[index] = least(before, value)
    else:
        before = ti.atomic_min(words[index], value)
    return before


@func
def claim(words: Array, index: int) -> bool:
    """Take an unsigned 32-bit word that is all ones. The one winner may then store into it.

    A minimum changes no other value, and atomics on one word have one order on any processor.
    """
    return ti.atomic_min(words[index], ti.u32(UNCLAIMED - 1)) == ti.u32(UNCLAIMED)


@func
def take_next(taken: Array, count: int) -> int:
    """The first of `count` further jobs, which no other worker gets."""
    return ti.atomic_add(taken[0], count)


@func
def pick(condition: int, chosen: int, otherwise: int) -> int:
    """Select between 32-bit values. LLVM makes `ti.select` a branch if one comes from memory."""
    both = ti.i64(chosen) << 32 | ti.i64(ti.u32(otherwise))
    return ti.i32(both >> (ti.i32(condition) << 5))


@func
def least(first: float, second: float) -> float:
    """Of numbers, or lane by lane of vectors. `ti.min` would spend five steps on NaN."""
    return ti.select(second < first, second, first)


@func
def scalar_sum(total: int, value: int) -> int:
    """Fold in a value that is loaded only to be cached. A plain sum would be vectorised, badly."""
    return 2 * total + value


@func
def mix(value: int) -> int:
    """Hash to 64 well-mixed bits, by SplitMix64's finaliser. Zero stays zero."""
    bits = ti.u64(value)
    bits = (bits ^ (bits >> 30)) * ti.u64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> 27)) * ti.u64(0x94D049BB133111EB)
    return bits ^ (bits >> 31)


@func
def unmix(value: int) -> int:
    """The inverse of `mix`."""
    bits = (value ^ (value >> 31) ^ (value >> 62)) * ti.u64(0x319642B2D24D8EC3)
    bits = (bits ^ (bits >> 27) ^ (bits >> 54)) * ti.u64(0x96DE1B173F119089)
    return bits ^ (bits >> 30) ^ (bits >> 60)


@func
def scaled(bits: int, size: int) -> int:
    """Map a hash onto 0..size-1, keeping the order of hashes."""
    return ti.i32(((bits >> 32) * ti.u64(size)) >> 32)
