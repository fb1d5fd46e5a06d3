"""Seeded random graphs and settings, for the contention tests and the stress run."""

from functools import cache
from itertools import combinations, permutations

import numpy as np
import pytest

import pasgal_ti as pg

from . import oracles

WEIGHTS = {
    "none": lambda random, size: None,
    "small": lambda random, size: random.integers(0, 4, size),
    "large": lambda random, size: random.integers(1, 2**18, size),
    "tenths": lambda random, size: random.integers(0, 9, size) / 10,
    "wide": lambda random, size: 10 ** random.uniform(-12, 12, size),
    "gaps": lambda random, size: random.choice([0, 1.5, 7, np.inf], size),
}


def random_graph(random, most=600):
    size = int(random.integers(2, most))
    count = int(size * random.choice([0.7, 1.3, 2, 3, 8]))
    sources = random.integers(0, size, count)
    shape = random.choice(["anywhere", "nearby", "hubs"])
    if shape == "nearby":
        targets = (sources + random.integers(-4, 5, count)) % size
    else:
        targets = (size * random.random(count) ** (8 if shape == "hubs" else 1)).astype(int)
    turned = random.random(count) < 0.5
    ends = np.where(turned, targets, sources), np.where(turned, sources, targets)
    weights = WEIGHTS[random.choice(list(WEIGHTS))](random, count)
    return pg.Graph.from_edges(*ends, weights, num_vertices=size, directed=random.random() < 0.7)


def check_with_tiny_settings(random, problem, method, graph):
    choices = {
        "tau": [1, 2, 3, 7, 50],
        "run_length": [1, 2, 5, None],
        "tarjan": [False, True],
        "direction_optimizing": [False, True],
        "rho": [1, 9, None],
        "delta": [0.3, 1e5, None],
        "cutoff": [1, 20],
    }
    names = sorted(oracles.options_of(problem, method))
    keywords = {name: choices[name][random.integers(len(choices[name]))] for name in names}
    if problem in ("bfs", "sssp"):
        keywords["source"] = random.integers(0, graph.num_vertices, random.choice([1, 1, 4]))
        keywords["parents"] = random.random() < 0.3
        if random.random() < 0.2:
            keywords["max_depth" if problem == "bfs" else "limit"] = int(random.integers(0, 6))
    oracles.check(problem, graph, method, **keywords)


SPECS = [
    "road,n=3000",
    "road,n=2000,shuffle=1,weights=wide",
    "knn,n=2000",
    "rec,rows=20,columns=80",
    "srec,rows=20,columns=80,weights=none",
    "grid,rows=30,columns=40",
    "rmat,scale=11",
    "rmat,scale=10,directed=0",
    "path,n=150",
    "cycle,n=150",
    "star,n=3000,twoway=1",
    "dag,n=400",
    "chain,n=150",
]
generated = cache(pg.generate)
# Each rule is compiled anew for these methods, which differ from `delta` only in their thresholds.
SLOW_WITH_RULES = "rho", "bellman-ford"
METHODS_WITH_RULES = [
    pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW_WITH_RULES))
    for name in pg.registry.methods("propagate")
]


@cache
def all_graphs(size, directed):
    """Every graph on `size` vertices, side by side. Those on fewer are among them."""
    pairs = np.array(list((permutations if directed else combinations)(range(size), 2)))
    graphs, chosen = np.nonzero(np.arange(2 ** len(pairs))[:, None] >> np.arange(len(pairs)) & 1)
    ends = pairs[chosen].T + graphs * size
    return pg.Graph.from_edges(*ends, num_vertices=size << len(pairs), directed=directed)


def solve(problem, graph, method, **options):
    source = [int(graph.edges()[0][0])] if problem in ("bfs", "sssp") else []
    return getattr(pg, problem)(graph, *source, method=method, **options)
