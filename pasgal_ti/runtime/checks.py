"""Slow modes that expose faults, named in the comma-separated PASGAL_TI_CHECKS."""

import os

_requested = os.environ.get("PASGAL_TI_CHECKS", "").split(",")

bounds = "bounds" in _requested
"""Kernels check every index, and run on Taichi's own runtime."""

small_buffers = "small-buffers" in _requested
"""Buffers, chunks and budgets take their least size, so that small graphs reach every path."""

wide = "wide" in _requested
"""Every graph has 64-bit offsets, and every array is indexed as those past 2^31 elements are."""


def sized(usual: int, least: int) -> int:
    """The size of a buffer or budget: the usual one, or the least in the small-buffers mode."""
    return least if small_buffers else usual
