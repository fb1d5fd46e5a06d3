"""The limit on how far a compressed file may swell, lest a small one fill memory or the disk."""

from ..graph.messages import option
from ..runtime import memory
from .errors import TooLargeError

# Graphs pack to between a third and a hundredth of their size, and padding to a thousandth.
MAX_EXPANSION = 250
# A small file may rightly swell more, as a matrix of zeros does. This many bytes take a moment.
ALWAYS_UNPACKED = 1 << 28
_BEYOND_ANY_FORMAT = 10**9


def may_meet_the_limit(packed: int, unpacked: int) -> bool:
    """Tell whether a file that swells at this rate may be refused past `ALWAYS_UNPACKED`."""
    # Decompressors take their input in advance, so at first a file seems to swell less.
    return packed * MAX_EXPANSION / 5 < unpacked <= ALWAYS_UNPACKED


def check_expansion(packed: int, unpacked: int, limit: float | None) -> None:
    """Refuse `unpacked` bytes that come from only `packed` ones. A caller's own limit is exact."""
    if limit is None:
        if unpacked <= ALWAYS_UNPACKED:
            return
        limit = MAX_EXPANSION
    if unpacked > limit * max(packed, 1):
        raise TooLargeError(
            f"{memory.spell(packed)} of it unpack to {memory.spell(unpacked)}, past the limit on "
            f"expansion of {limit:g} times; if you trust the file, raise the limit, as with "
            + option("max_expansion", _BEYOND_ANY_FORMAT)
        )
