"""Other libraries on a Grid: two that search arrays, and two on its stored edges."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pasgal_ti import Graph, registry
from pasgal_ti.graph.unsuited import UnsuitedError
from pasgal_ti.grids.frame import Frame
from pasgal_ti.grids.grid import Grid, counting_steps, priced, terrain_of
from pasgal_ti.grids.spans import steps_between
from pasgal_ti.grids.terrain import stored_edges
from pasgal_ti.lazy import importing
from pasgal_ti.registry.method import prepared_for
from pasgal_ti.runtime import Array, Floats, Longs

from .libraries.adapters import cut_off

# This makes scikit-image's object for a search from some sources.
Peer = Callable[[Longs], Any]


def _framed(distances: Array, grid: Grid, sources: Longs, limit: float | None) -> Floats:
    return Frame(grid.shape).around(cut_off(distances, limit))


def _with_cost(cells: Any, grid: Grid, source: Longs, target: Longs) -> tuple[float, Array]:
    """A path's cost and cells, given the library's list, which is empty without a path."""
    terrain = grid._cached(priced)
    cells = np.array([source] if (source == target).all() else cells, np.int64)
    cells = cells.reshape(-1, len(source))
    numbers = terrain.frame.numbers(cells)
    steps = steps_between(cells)
    cost = np.cumsum([0.0, *terrain.cost_of(numbers[:-1], numbers[1:], steps)])[-1]
    return (cost, cells) if len(cells) and cost < np.inf else (np.inf, cells[:0])


def _costs_of(grid: Grid) -> Array:
    terrain = grid._cached(priced)
    return terrain.frame.inside(terrain.values)


def _for_skimage(grid: Grid) -> Peer:
    with importing:
        from skimage.graph import MCP, MCP_Geometric

    terrain = terrain_of(grid)
    costs = np.asfortranarray(_costs_of(grid), np.float64)
    if grid._step == "enter":

        def entering(sources: Longs) -> Any:
            # MCP also counts the cell at which a path starts.
            own = costs.copy(order="F")
            own[tuple(sources.T)] = 0
            return MCP(own, fully_connected=terrain.diagonals)

        return entering
    lengths = terrain.spans.lengths[: terrain.spans.steps].reshape((3,) * costs.ndim)
    sampling = [lengths[tuple(axis + 1)] for axis in np.eye(costs.ndim, dtype=int)]
    if terrain.spans.zoned:
        raise UnsuitedError("scikit-image takes one spacing, and on this map it varies")
    return lambda _: MCP_Geometric(costs, fully_connected=terrain.diagonals, sampling=sampling)


def _skimage_sssp(make: Peer, sources: Longs, limit: float | None) -> Floats:
    return make(sources).find_costs(sources)[0]


def _skimage_path(make: Peer, source: Longs, target: Longs) -> Any:
    search = make(source[None])
    distances, _ = search.find_costs([source], [target])
    return search.traceback(target) if distances[tuple(target)] < np.inf else []


def _for_dijkstra3d(grid: Grid) -> tuple[Any, Array, int]:
    with importing:
        import dijkstra3d

    if grid._step != "enter":
        raise UnsuitedError("dijkstra3d counts the cell entered, as step='enter' does")
    return dijkstra3d, np.asfortranarray(_costs_of(grid)), 26 if terrain_of(grid).diagonals else 6


def _dijkstra3d_sssp(prepared: tuple[Any, Array, int], sources: Longs, limit: Any) -> Array:
    library, costs, neighbours = prepared
    if limit is not None:
        raise UnsuitedError("dijkstra3d takes no limit")
    cells = np.pad(sources, ((0, 0), (0, 3 - costs.ndim)))
    field = library.distance_field(np.atleast_3d(costs), cells, connectivity=neighbours)
    return field.reshape(costs.shape)


def _dijkstra3d_path(prepared: tuple[Any, Array, int], source: Longs, target: Longs) -> Array:
    library, costs, neighbours = prepared
    return library.dijkstra(costs, tuple(source), tuple(target), connectivity=neighbours)


def _graph_of_costs(grid: Grid) -> Graph:
    return grid.to_graph()


def _graph_of_steps(grid: Grid) -> Graph:
    return stored_edges(grid._cached(counting_steps), directed=False)


def _on_stored_edges(problem: str, name: str, store: Callable[[Grid], Graph]) -> None:
    """Offer a method for graphs on grids too. Storing the edges is part of its preparation."""
    method = registry.get(problem, name)

    def vertices(shape: tuple[int, ...], *arguments: Any) -> list[Any]:
        """Turn cells into vertices, and leave a limit as it is."""
        return [
            np.ravel_multi_index(tuple(each.T), shape).astype(np.int32)
            if isinstance(each, np.ndarray)
            else each
            for each in arguments
        ]

    def prepare(grid: Grid) -> Any:
        return grid.shape, prepared_for(method, grid._cached(store))

    def run(prepared: Any, *arguments: Any) -> Any:
        return method.run(prepared[1], *vertices(prepared[0], *arguments))

    def adapt(output: Any, grid: Grid, *arguments: Any) -> Any:
        answer = method._adapted(output, grid._cached(store), vertices(grid.shape, *arguments))
        if problem == "path":
            return answer[0], np.column_stack(np.unravel_index(answer[1], grid.shape))
        return Frame(grid.shape).around(np.where(answer < 0, np.inf, answer).reshape(grid.shape))

    about = f"{method.description}, on the stored edges"
    _offer(problem, name, about, run, prepare, adapt, method.requires)


def _offer(problem: str, name: str, about: str, run: Any, *more: Any) -> None:
    registry.register(registry.Method(f"grid-{problem}", name, about, run, (), *more))


_SKIMAGE, _DIJKSTRA3D = ("skimage",), ("dijkstra3d",)
_offer("sssp", "scikit-image", "find_costs", _skimage_sssp, _for_skimage, _framed, _SKIMAGE)
_offer("path", "scikit-image", "traceback", _skimage_path, _for_skimage, _with_cost, _SKIMAGE)
_offer(
    "sssp", "dijkstra3d", "distance_field", _dijkstra3d_sssp, _for_dijkstra3d, _framed, _DIJKSTRA3D
)
_offer("path", "dijkstra3d", "dijkstra", _dijkstra3d_path, _for_dijkstra3d, _with_cost, _DIJKSTRA3D)
for _name in ("sequential", "scipy", "graphblas"):
    _on_stored_edges("sssp", _name, _graph_of_costs)
    _on_stored_edges("bfs", _name, _graph_of_steps)
_on_stored_edges("path", "scipy", _graph_of_costs)
