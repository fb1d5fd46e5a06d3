"""Operations on single words, in kernels."""

from ..runtime import Array, func, ti

# An unsigned 32-bit word with this value is free for `claim`.
UNCLAIMED = 2**32 - 1
# Words this far apart in an int64 array share neither a cache line nor its prefetched twin.
LINE = 16
# So many items are read ahead, so that their cache misses overlap. More would push their cache
# lines out of the L1 cache.
READ_AHEAD = 64


@func
def load(words: Array, index: int) -> int:
    """Read a word that another worker writes; a plain load could be hoisted out of its loop."""
    return ti.atomic_or(words[index], ti.u8(0))


@func
def lower(words: Array, index: int, value: int, alone: int) -> int:
    """Lower a word to at most `value`, and return what it was.

    With `alone`, a plain store replaces the atomic. That is right only if no other thread is
    running, or if lost stores are mended afterwards.
    """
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
    """Claim `count` further jobs, which no other worker gets, and return the first."""
    return ti.atomic_add(taken[0], count)


@func
def pick(condition: int, chosen: int, otherwise: int) -> int:
    """Select between 32-bit values. LLVM makes `ti.select` a branch if one comes from memory."""
    both = ti.i64(chosen) << 32 | ti.i64(ti.u32(otherwise))
    return ti.i32(both >> (ti.i32(condition) << 5))


@func
def least(first: float, second: float) -> float:
    """Return the lesser number, or lane by lane of vectors. `ti.min` spends five steps on NaN."""
    return ti.select(second < first, second, first)


@func
def mix(value: int) -> int:
    """Hash to 64 well-mixed bits, by SplitMix64's finaliser. Zero stays zero."""
    bits = ti.u64(value)
    bits = (bits ^ (bits >> 30)) * ti.u64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> 27)) * ti.u64(0x94D049BB133111EB)
    return bits ^ (bits >> 31)


@func
def unmix(value: int) -> int:
    """Return the value that `mix` maps to this one."""
    bits = (value ^ (value >> 31) ^ (value >> 62)) * ti.u64(0x319642B2D24D8EC3)
    bits = (bits ^ (bits >> 27) ^ (bits >> 54)) * ti.u64(0x96DE1B173F119089)
    return bits ^ (bits >> 30) ^ (bits >> 60)


@func
def scaled(bits: int, size: int) -> int:
    """Map a hash onto 0..size-1, keeping the order of hashes."""
    return ti.i32(((bits >> 32) * ti.u64(size)) >> 32)
