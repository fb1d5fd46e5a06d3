"""Seeded graph generators: the paper's five classes, and shapes that trouble graph libraries."""

import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from .graph import Graph
from .graph.inner import changed, out_rows, reweighted
from .lazy import importing
from .runtime import Array, memory

MAX_WEIGHT = 1 << 18
PREFIX = "gen:"
Drawn = tuple[Array, Array, int]  # sources, targets and the number of vertices


def generate(spec: str, **parameters: Any) -> Graph:
    """Generate a graph, from a spec such as "road,n=1000000,seed=1", or a name and keywords.

    Parameters
    ----------
    spec : str
        A generator's name, and perhaps some of its parameters; docs/cli.md lists them.
    **parameters
        Besides its own, each generator takes `seed`, `directed` (0 or 1), `shuffle` (1 numbers the
        vertices at random) and `weights`: "uniform" for integers in 1..2^18, "float" for any there,
        "wide" for floats over twelve orders of magnitude, or "none". An edge has one weight in both
        directions.

    Returns
    -------
    Graph
        The generated graph.

    Examples
    --------
    >>> pg.generate("grid,rows=3,columns=4,weights=none")
    <Graph: 12 vertices, 17 edges, undirected, unweighted>
    """
    name, *settings = (part.strip() for part in spec.removeprefix(PREFIX).split(","))
    if name not in GENERATORS:
        raise ValueError(f"unknown generator {name!r}; there are {', '.join(GENERATORS)}")
    make = GENERATORS[name]
    own = {key: p.default for key, p in list(inspect.signature(make).parameters.items())[1:]}
    common = {"seed": 1, "directed": int(make is not _grid), "shuffle": 0, "weights": "uniform"}
    chosen: dict[str, Any] = own | common
    given = dict(setting.partition("=")[::2] for setting in settings) | parameters
    for key, value in given.items():
        if key not in chosen:
            raise ValueError(f"{name} has no parameter {key!r}; it has {', '.join(chosen)}")
        chosen[key] = _parse(key, value, chosen[key])
    if chosen["weights"] not in ("uniform", "float", "wide", "none"):
        raise ValueError(f"weights must be uniform, float, wide or none, not {chosen['weights']!r}")

    random = np.random.default_rng(chosen["seed"])
    sources, targets, size = make(random, **{key: chosen[key] for key in own})
    if chosen["shuffle"] or make is _rmat:
        order = random.permutation(size).astype(np.int32)
        sources, targets = order[sources], order[targets]
    graph = Graph.from_edges(sources, targets, num_vertices=size, directed=bool(chosen["directed"]))
    del sources, targets
    # Loops arise by chance, and are no part of any of these families.
    graph = changed(graph, aside=None)
    if chosen["weights"] == "none":
        return graph
    return with_random_weights(graph, chosen["seed"], chosen["weights"])


def with_random_weights(graph: Graph, seed: int, kind: str = "uniform") -> Graph:
    """The same graph with weights hashed from each edge's two ends, and so equal both ways.

    Returns
    -------
    Graph
        A graph with the same edges and the new weights.
    """
    sources, targets = out_rows(graph).sources(), out_rows(graph).targets
    weights = np.empty(len(targets), np.int32 if kind == "uniform" else np.float64)
    for start in range(0, len(targets), 1 << 16):
        part = slice(start, start + (1 << 16))
        u, v = sources[part].astype(np.uint64), targets[part].astype(np.uint64)
        bits = (np.minimum(u, v) << np.uint64(32) | np.maximum(u, v)) + np.uint64(seed % 2**63)
        for factor in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
            bits = (bits ^ bits >> np.uint64(31)) * np.uint64(factor)
        fraction = (bits >> np.uint64(11)) / 2**53
        weights[part] = 10 ** (12 * fraction - 6) if kind == "wide" else 1 + fraction * MAX_WEIGHT
    return reweighted(graph, weights)


def _parse(key: str, value: Any, default: Any) -> Any:
    if isinstance(default, str):
        return value
    try:
        number = float({"true": 1, "false": 0}.get(str(value).lower(), value))
    except (TypeError, ValueError):
        number = math.nan
    if isinstance(default, float):
        if not 0 <= number <= 1:
            raise ValueError(f"{key} must be a number from 0 to 1, not {value!r}")
        return number
    if not (number >= 0 and number.is_integer()):
        raise ValueError(f"{key} must be a whole number, 0 or more, not {value!r}")
    return int(value) if str(value).isdecimal() else int(number)


def _vertices(size: int, edges: int) -> Array:
    """0..size-1, once it is clear that such a graph can be built."""
    memory.require_indexable(size, "vertices")
    memory.require_indexable(edges, "edges")
    memory.require(8 * size + 28 * edges, "generating the graph")
    return np.arange(size, dtype=np.int32)


def _lattice(size: int, columns: int) -> tuple[Array, Array]:
    ids = _vertices(size, 2 * size)
    across = ids[:-1][ids[1:] % max(columns, 1) != 0]
    down = ids[: max(size - columns, 0)]
    return np.concatenate([across, down]), np.concatenate([across + 1, down + columns])


def _road(random: Generator, n: int = 1_000_000, oneway: float = 0.16) -> Drawn:
    """A square street plan with 60% of its links: 2.2 arcs a vertex, with 16% one-way streets."""
    u, v = _lattice(n, math.isqrt(n))
    built = random.random(len(u), np.float32) < 0.6
    u, v = u[built], v[built]
    kind = random.random(len(u), np.float32)
    there, back = kind >= oneway / 2, kind < 1 - oneway / 2
    return np.concatenate([u[there], v[back]]), np.concatenate([v[there], u[back]]), n


def _knn(
    random: Generator, n: int = 1_000_000, k: int = 5, dimensions: int = 2, stretch: int = 1
) -> Drawn:
    """Random points in a box, `stretch` times as long as wide, each pointing to its k nearest."""
    with importing:
        from scipy.spatial import KDTree

    k = max(0, min(k, n - 1))
    ids = _vertices(n, n * k)
    nearest = np.empty((n, k), np.int32)
    if k:
        points = random.random((n, max(dimensions, 1)))
        points[:, 0] *= stretch
        tree = KDTree(points, balanced_tree=False)
        for start in range(0, n, 1 << 20):
            batch = tree.indices[start : start + (1 << 20)]  # in the tree's order, for the cache
            nearest[batch] = tree.query(points[batch], range(2, k + 2), workers=-1)[1]
    return np.repeat(ids, k), nearest.ravel(), n


def _rec(
    random: Generator, rows: int = 200, columns: int = 20_000, p: float = 0.5, draws: int = 1
) -> Drawn:
    """A torus whose links point one way or the other with probability p each, else are absent.

    Each link is drawn `draws` times, and keeps every direction that it gets. The paper's graphs
    draw it twice, once from each end.
    """
    if p > 0.5:
        raise ValueError(f"p is the chance of each of two directions, so at most 0.5, not {p}")
    arcs_a_vertex = max(2, 4 * (1 - (1 - p) ** draws))
    ids = _vertices(rows * columns, int(arcs_a_vertex * rows * columns))
    sources, targets = [], []
    for axis in (0, 1):
        beside = np.roll(ids.reshape(rows, columns), -1, axis).ravel()
        out, back = np.zeros((2, len(ids)), bool)
        for _ in range(draws):
            draw = random.random(len(ids), np.float32)
            out |= draw < p
            back |= draw >= 1 - p
        sources += [ids[out], beside[back]]
        targets += [beside[out], ids[back]]
    return np.concatenate(sources), np.concatenate(targets), len(ids)


def _srec(
    random: Generator, rows: int = 200, columns: int = 20_000, p: float = 0.3, draws: int = 1
) -> Drawn:
    """The sparser torus."""
    return _rec(random, rows, columns, p, draws)


def _grid(
    random: Generator,
    rows: int = 1000,
    columns: int = 1000,
    missing: float = 0.0,
    diagonals: int = 0,
) -> Drawn:
    """A mesh, undirected by default. With `diagonals` each square is cut one way or the other."""
    u, v = _lattice(rows * columns, columns)
    if diagonals:
        corners = np.arange(rows * columns, dtype=np.int32).reshape(rows, columns)[:-1, :-1].ravel()
        turned = random.random(len(corners)) < 0.5
        u, v = np.append(u, corners + turned), np.append(v, corners + columns + ~turned)
    kept = random.random(len(u), np.float32) >= missing if missing else slice(None)
    return u[kept], v[kept], rows * columns


def _rmat(random: Generator, scale: int = 18, degree: int = 16) -> Drawn:
    """R-MAT with Graph500's quadrant probabilities (0.57, 0.19, 0.19, 0.05), ids shuffled."""
    if scale > 30:
        raise ValueError(f"scale must be at most 30, not {scale}")
    size = len(_vertices(1 << scale, degree << scale))
    sources, targets = np.zeros((2, degree * size), np.int32)
    a, b, c = (round(bound * 2**16) for bound in (0.57, 0.76, 0.95))
    for start in range(0, len(sources), 1 << 16):
        u, v = sources[start : start + (1 << 16)], targets[start : start + (1 << 16)]
        for draw in random.integers(0, 2**16, (scale, len(u)), np.uint16):
            u += u + (draw >= b)
            v += v + ((draw >= a) ^ (draw >= b) ^ (draw >= c))
    return sources, targets, size


def _path(random: Generator, n: int = 1_000_000) -> Drawn:
    ids = _vertices(n, n)
    return ids[:-1], ids[1:], n


def _cycle(random: Generator, n: int = 1_000_000) -> Drawn:
    ids = _vertices(n, n)
    return ids, np.roll(ids, -1), n


def _star(random: Generator, n: int = 1_000_000, twoway: int = 0) -> Drawn:
    """Vertex 0 points to all others, and with `twoway` they point back."""
    leaves = _vertices(n, 2 * n)[1:]
    hub = np.zeros_like(leaves)
    if twoway:
        return np.concatenate([hub, leaves]), np.concatenate([leaves, hub]), n
    return hub, leaves, n


def _dag(random: Generator, n: int = 1_000_000, reach: int = 64) -> Drawn:
    """A path in which each vertex also points to one of the next `reach`."""
    ids = _vertices(n, 2 * n)[:-1]
    ahead = np.minimum(ids + random.integers(1, max(reach, 1) + 1, len(ids)), n - 1)
    return np.concatenate([ids, ids]), np.concatenate([ids + 1, ahead]), n


def _chain(random: Generator, n: int = 1_000_000, length: int = 3) -> Drawn:
    """Cycles of `length` vertices, each leading to the next."""
    ids, length = _vertices(n, 2 * n), max(1, min(length, n))
    ends = ids[length - 1 :: length]
    return np.concatenate([ids[:-1], ends]), np.concatenate([ids[1:], ends - length + 1]), n


GENERATORS: dict[str, Callable[..., Drawn]] = {
    make.__name__[1:]: make
    for make in (_road, _knn, _rec, _srec, _grid, _rmat, _path, _cycle, _star, _dag, _chain)
}
