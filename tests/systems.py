"""Marks for the tests that some systems cannot run."""

import importlib.util
import os
import sys

import pytest

linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's /proc, limits or affinity")
posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX's modes, pipes, signals or clock")
forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")


def needs(module):
    """For a library that has no wheel on some systems."""
    return pytest.mark.skipif(not importlib.util.find_spec(module), reason=f"{module} is absent")
