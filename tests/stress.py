"""Many runs with tiny settings on more threads than cores: python -m tests.stress [RUNS [SEED]]"""

import faulthandler
import os
import sys

import numpy as np

import pasgal_ti as pg
from pasgal_ti.runtime import checks

from . import cases, oracles


def run(seed):
    random = np.random.default_rng(seed)
    checks.small_buffers = bool(random.random() < 0.8)
    graph = cases.random_graph(random, most=random.choice([60, 600, 3000]))
    methods = [m for m in oracles.on_our_kernels() if m[1] != "sequential"]
    choice = random.integers(len(methods) + 2)
    if choice < len(methods):
        cases.check_with_tiny_settings(random, *methods[choice], graph)
    elif choice == len(methods):
        oracles.check_route(graph, *random.integers(0, graph.num_vertices, 2))
    else:
        sources = random.integers(0, graph.num_vertices, 6)
        expected = [oracles.distances(graph, source) for source in sources]
        np.testing.assert_array_equal(pg.distance_matrix(graph, sources), expected)


def main(runs=10_000, first=0):
    pg.set_num_threads(2 * (os.cpu_count() or 1) + 1)
    mismatches = 0
    for seed in range(first, first + runs):
        print(f"seed {seed}", end="\r", file=sys.stderr)  # the last one stays if a run crashes
        faulthandler.dump_traceback_later(120, exit=True)
        try:
            run(seed)
        except Exception as error:
            mismatches += 1
            print(f"mismatch at seed {seed}: {error!r:.200}", flush=True)
    print(f"{runs:,} runs on {pg.get_num_threads()} threads, {mismatches} mismatches")
    return int(mismatches > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
