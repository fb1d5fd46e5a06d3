"""Slow modes that expose faults, named in the comma-separated PASGAL_TI_CHECKS."""

import os

_requested = os.environ.get("PASGAL_TI_CHECKS", "").split(",")

bounds = "bounds" in _requested
"""Kernels check every index. Read when Taichi starts."""

small_buffers = "small-buffers" in _requested
"""Buffers, chunks and budgets take their least size, so that small graphs reach every path."""


def sized(usual: int, least: int) -> int:
    return least if small_buffers else usual
