"""Nested dissection, by METIS. It cannot be interrupted, so a long one runs in a child process."""

import json
import subprocess
import sys
import tempfile
from contextlib import suppress

import numpy as np

from ...parallel.csr import Csr
from ...runtime import Ints, Longs, meter

MOST_ARCS_HERE = 1 << 17  # about 0.15 s of METIS; a child takes 0.04 s to start
POLL_SECONDS = 0.1
OPTIONS = {"seed": 0, "niter": 2}  # always the same order; more refining gains nothing on a core

# The child imports nothing of ours. It reads n + 1 offsets and then the targets, all int64.
_CHILD = """
import array, json, sys
sys.path[:], options, size = json.loads(sys.argv[1])
import pymetis
words = memoryview(sys.stdin.buffer.read()).cast("q")
links = pymetis.CSRAdjacency(words[: size + 1], words[size + 1 :])
order = pymetis.nested_dissection(links, options=pymetis.Options(**options))[0]
sys.stdout.buffer.write(array.array("i", order))
"""


def dissected(links: Csr) -> Ints:
    """The vertices in an order of elimination: each separator after the parts that it separates."""
    if not links.num_arcs:
        return np.arange(links.num_vertices, dtype=np.int32)
    meter.report("ordering")
    words = np.concatenate([links.offsets, links.targets], dtype=np.int64)
    has_child = sys.executable and not getattr(sys, "frozen", False)
    if has_child and links.num_arcs > MOST_ARCS_HERE:
        return _in_a_child(words, links.num_vertices)
    import pymetis

    adjacency = pymetis.CSRAdjacency(*np.split(words, [len(links.offsets)]))
    order = pymetis.nested_dissection(adjacency, options=pymetis.Options(**OPTIONS))[0]
    return np.asarray(order, np.int32)


def _in_a_child(words: Longs, size: int) -> Ints:
    settings = json.dumps(
        [[path for path in sys.path if isinstance(path, str) and path], OPTIONS, size]
    )
    command = [sys.executable, "-I", "-S", "-c", _CHILD, settings]
    with tempfile.TemporaryFile() as given:
        given.write(words.data)
        given.seek(0)
        child = subprocess.Popen(
            command, stdin=given, stdout=subprocess.PIPE, stderr=subprocess.PIPE
        )
    with child:
        try:
            while True:
                with suppress(subprocess.TimeoutExpired):
                    order, errors = child.communicate(timeout=POLL_SECONDS)
                    break
                meter.report("ordering")
        finally:
            child.kill()
    if child.returncode or len(order) != 4 * size:
        cause = errors.decode(errors="replace").strip().rpartition("\n")[2]
        raise OSError(f"METIS ended with status {child.returncode}: {cause or 'out of memory?'}")
    return np.frombuffer(order, np.int32)
