"""The immutable graph, its constructors and its cached views."""

from __future__ import annotations

import copy
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from ..parallel.csr import Csr
from ..runtime import Array, Floats, Ints, Longs, memory
from ..runtime.once import once
from ..runtime.threads import with_fixed_workers
from ..runtime.wide import offset_type
from . import validate
from .build import EdgeList, RowList, build_rows
from .by_vertex import warn_of_another_order
from .derived import (
    edge_positions,
    extent_of,
    facts_of_weights,
    in_order,
    peeled_core,
    point_tree,
    require_32_bit_arcs,
    reversed_graph,
    subgraph_of,
    undirected_graph,
)
from .edges import Edges
from .extras import Extras, checked_coordinates, in_space, least_ids, require_on_map
from .labels import Labels
from .locality import local_order
from .workspace import Workspace

if TYPE_CHECKING:  # the hierarchy's modules load at first need, for a quicker first answer
    from .hierarchy.structure import Hierarchy

T = TypeVar("T")
WORKSPACE_BYTES = 96  # a vertex: the most that one of our methods takes
_ITSELF = object()  # stands for a graph in its own cache, where a cycle would delay freeing it


@dataclass(frozen=True)
class Origin:
    """What happened on the way from the input to the graph."""

    loops: int = 0
    repeats: int = 0
    format: str | None = None
    assumptions: tuple[str, ...] = ()
    dropped_heavier: bool = False  # Some repeated edge was heavier than the one that stayed.

    def inherited(self, dropped_heavier: bool = False) -> Origin:
        """For a graph that is made from this one, and so lacks the same edges of the input."""
        return Origin(loops=self.loops, dropped_heavier=self.dropped_heavier or dropped_heavier)


class Graph:
    """An immutable simple graph on the vertices 0..n-1.

    Make one with `pasgal_ti.read` or a `from_*` constructor. Self loops are dropped, and of
    parallel edges the lightest stays. A weight of zero is an edge; NaN is refused.

    Examples
    --------
    >>> Graph.from_edges([0, 0, 1, 1], [1, 1, 1, 2], [7, 3, 1, 2])
    <Graph: 3 vertices, 2 edges, directed, weighted>
    """

    # Outside this folder, these are reached through `inner`.
    _rows: Csr  # an undirected edge is stored as two arcs
    _weights: Array | None
    _directed: bool
    _labels: Labels
    _origin: Origin
    _extras: Extras
    _hierarchy: Hierarchy | None
    _cache: dict[Hashable, Any]
    _workspace: Workspace

    def __init__(self) -> None:
        raise TypeError("make a Graph with pasgal_ti.read, or Graph.from_edges and its like")

    @classmethod
    @with_fixed_workers
    def from_edges(
        cls,
        sources: ArrayLike,
        targets: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        num_vertices: int | None = None,
        directed: bool = True,
        copy: bool = True,
        edge_ids: bool = False,
    ) -> Graph:
        """Build from the edges `sources[i] -> targets[i]`, in any order.

        Parameters
        ----------
        sources, targets : array of whole numbers
        weights : array of numbers, optional
        num_vertices : int, optional
            By default one more than the greatest vertex.
        directed : bool
            If false, u -> v and v -> u are one edge.
        copy : bool
            Has no effect: the arrays are never kept.
        edge_ids : bool
            Remember for each edge the i that it came from.

        Returns
        -------
        Graph
            The graph of these edges, without self loops or repeats.
        """
        tails, heads = validate.ends(sources, "sources"), validate.ends(targets, "targets")
        memory.require_indexable(len(tails) * edge_ids, "edges with ids")
        if len(tails) != len(heads):
            raise ValueError(f"there are {len(tails):,} sources but {len(heads):,} targets")
        bound = memory.INDEX_LIMIT
        if num_vertices is not None:
            bound = validate.count(num_vertices, "num_vertices")
            memory.require_indexable(bound, "vertices")
        largest = max(
            validate.require_below(tails, bound, "sources"),
            validate.require_below(heads, bound, "targets"),
        )
        lengths = validate.weights_of(weights, len(tails), copy=False)
        if (at := validate.first_nan(lengths)) is not None:
            raise ValueError(f"the edge {tails[at]} -> {heads[at]} has the weight NaN")
        edges = EdgeList(*(validate.owned(ends, np.int32, copy=False) for ends in (tails, heads)))
        graph = _build(edges, lengths, largest + 1 if num_vertices is None else bound, directed)
        return _with_ids(graph, edges, lengths, np.arange(len(tails))) if edge_ids else graph

    @classmethod
    @with_fixed_workers
    def from_csr(
        cls,
        offsets: ArrayLike,
        targets: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        directed: bool = True,
        copy: bool = True,
    ) -> Graph:
        """Build from compressed rows: vertex v points to `targets[offsets[v]:offsets[v + 1]]`.

        Parameters
        ----------
        offsets, targets : array of int
            Rows may be unsorted.
        weights : array of numbers, optional
            One for each target.
        directed : bool
            If false, u -> v and v -> u are one edge.
        copy : bool
            If false, arrays that are already in the graph's own form are shared, and changing them
            afterwards can crash the process.

        Returns
        -------
        Graph
            A graph with a vertex for each row.
        """
        rows, lengths = validate.checked_rows(offsets, targets, weights, copy=copy)
        facts = validate.inspect_rows(rows, lengths, symmetry=not directed)
        if facts.simple and (directed or facts.symmetric):
            return assemble(rows, lengths, bool(directed))
        return _build(RowList(rows.offsets, rows.targets), lengths, rows.num_vertices, directed)

    @classmethod
    @with_fixed_workers
    def from_scipy(cls, matrix: Any, *, directed: bool = True, copy: bool = True) -> Graph:
        """Build from a square matrix.

        Parameters
        ----------
        matrix : SciPy sparse matrix, or NumPy array
            Each stored entry is an edge, zeros included, and of repeated entries the lightest
            stays, where SciPy would add them up. A dense array, and the formats BSR and DIA, store
            zeros as padding, so there a zero is no edge.
        directed : bool
            If false, u -> v and v -> u are one edge.
        copy : bool
            As in `from_csr`.

        Returns
        -------
        Graph
            A graph in which the entry in row u and column v is the edge u -> v.
        """
        matrix = validate.sparse_matrix(matrix)
        if matrix.format in ("csr", "csc"):
            stored = slice(max(int(matrix.indptr[-1]), 0))
            parts = matrix.indptr, matrix.indices[stored], matrix.data[stored]
            graph = cls.from_csr(*parts, directed=directed, copy=copy)
            return graph if matrix.format == "csr" else graph.reverse()
        parts = matrix.row, matrix.col, matrix.data
        return cls.from_edges(*parts, num_vertices=matrix.shape[0], directed=directed)

    @classmethod
    def from_table(
        cls,
        table: Any,
        source: str | int = "source",
        target: str | int = "target",
        weight: str | int | None = None,
        *,
        directed: bool = True,
        vertices: Any = None,
        edge_ids: bool = False,
    ) -> Graph:
        """Build from a pandas, Polars or Arrow table, or a dict of columns, with one edge a row.

        The vertices are the ids that occur, in sorted order; `labels` has them.

        Parameters
        ----------
        table : data frame or dict
        source, target, weight : str or int
            Columns, by name in any letter case or by position, or named levels of an index.
        directed : bool
            If false, u -> v and v -> u are one edge.
        vertices : sequence of ids, optional
            Further labels, for vertices that no edge has.
        edge_ids : bool
            Remember for each edge the row that it came from, by position.

        Returns
        -------
        Graph
            A graph whose `labels` are the ids.
        """
        from .frames import edges_of_table

        edges = edges_of_table(table, source, target, weight, vertices=vertices)
        return graph_of(edges.numbered(edge_ids), directed)

    @classmethod
    def from_networkx(cls, G: Any, *, weight: Any = "weight", edge_ids: bool = False) -> Graph:
        """Build from a NetworkX graph, whose nodes become the labels, in its order.

        Parameters
        ----------
        G : NetworkX graph
            If all nodes have the attributes x and y, as from OSMnx, those are the coordinates.
        weight : hashable, function or None
            The graph is weighted if any edge has this attribute; the others then count 1. If none
            has it and the edges carry other numbers, a warning names those; None takes none. A
            function of two nodes and their edge's data gives the weight, or None to hide the edge.
            If it tells the two ways of an undirected edge apart, the graph is directed.
        edge_ids : bool
            Remember for each edge its position in `G.edges`.

        Returns
        -------
        Graph
            A graph whose `labels` are the nodes.
        """
        from .networkx import converted

        edges, directed, extras = converted(G, weight, edge_ids)
        return graph_of(edges, directed, extras)

    @property
    def num_vertices(self) -> int:
        return self._rows.num_vertices

    @property
    def num_edges(self) -> int:
        """The number of edges; an undirected one counts once."""
        return self._rows.num_arcs if self._directed else self._rows.num_arcs // 2

    @property
    def directed(self) -> bool:
        return self._directed

    @property
    def weighted(self) -> bool:
        return self._weights is not None

    @property
    def labels(self) -> Array:
        """The id that each vertex had in its file or table."""
        return self._labels.array

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What was guessed about the graph's file. The doubtful ones were also warned of."""
        return self._origin.assumptions

    def index(self, label: Any) -> Any:
        """The vertex with this `label`, or an array of vertices for several labels.

        Raises KeyError with the first label that is unknown.

        Returns
        -------
        int or array of int
            The vertex of each label.
        """
        return self._labels.index(label)

    def edges(self) -> tuple[Ints, Ints]:
        """Sources and targets, sorted. An undirected edge comes once, with source < target.

        Returns
        -------
        sources, targets : array of int
            The two ends of each edge.
        """
        sources, kept = self._edge_arcs()
        return sources[kept], self._rows.targets[kept].copy()

    def edge_weights(self) -> Array | None:
        """The weights in the order of `edges()`, or None if the graph has none.

        Returns
        -------
        array or None
            A new array with one weight for each edge.
        """
        return None if self._weights is None else self._weights[self._edge_arcs()[1]].copy()

    @property
    def edge_ids(self) -> Longs | None:
        """For each of `edges()`, the input row that it came from; None unless asked for."""
        ids = self._extras.edge_ids
        return None if ids is None else ids[self._edge_arcs()[1]].copy()

    @property
    def coordinates(self) -> Floats | None:
        """A row for each vertex: longitude and latitude, or x and y in a plane. Or None."""
        return self._extras.coordinates

    def with_coordinates(self, xy: ArrayLike | None, *, geographic: bool = True) -> Graph:
        """The same graph with coordinates.

        Parameters
        ----------
        xy : array of shape (n, 2), or None
        geographic : bool
            Whether these are longitude and latitude, in degrees, rather than points of a plane.

        Returns
        -------
        Graph
            A graph that shares this one's edges.
        """
        points = None if xy is None else checked_coordinates(xy, self.num_vertices, geographic)
        warn_of_another_order(xy, self._labels, "xy")
        return self._but(
            extras=replace(
                self._extras, coordinates=points, geographic=bool(geographic) and xy is not None
            )
        )

    def nearest_vertex(self, x: ArrayLike, y: ArrayLike) -> Any:
        """The vertex nearest to a point, or an array of them for several.

        Parameters
        ----------
        x, y : number or array
            Longitude and latitude if the graph is geographic, and nearest is then by great circle.

        Returns
        -------
        int or array of int
            The nearest vertex of each point.

        Warns
        -----
        GraphWarning
            If a point is far off the map, as when latitude and longitude are swapped.
        """
        if self._extras.coordinates is None or not self.num_vertices:
            raise ValueError("the graph has no coordinates; with_coordinates gives it some")
        points = np.stack(np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float)), -1)
        require_on_map(points, self._extras.geographic)
        gaps, found = self._cached(point_tree).query(in_space(points, self._extras.geographic))
        self._cached(extent_of).warn_of_far(points.reshape(-1, 2), np.ravel(gaps))
        return found.astype(np.int32) if points.ndim > 1 else int(found)

    @with_fixed_workers
    def subgraph(self, vertices: ArrayLike) -> Graph:
        """The graph on these `vertices`, or those of a mask, numbered in rising order.

        Labels, coordinates and edge ids are kept, and a hierarchy is not.

        Returns
        -------
        Graph
            The chosen vertices and all edges between them.
        """
        if validate.is_mask(vertices):
            warn_of_another_order(vertices, self._labels, "vertices")
        return subgraph_of(self, validate.chosen(vertices, self.num_vertices))

    @with_fixed_workers
    def reordered(self) -> Graph:
        """The same labelled graph, renumbered so that neighbours lie close in memory.

        Where ids are scattered, searches get up to twice as fast. `index` finds the new vertices.

        Returns
        -------
        Graph
            A graph with the same labels and edges, and other vertex numbers.
        """
        require_32_bit_arcs(self, "reordering")
        return in_order(self, local_order(self._rows))

    @with_fixed_workers
    def with_weights(self, values: ArrayLike | None) -> Graph:
        """The same edges with new weights. A hierarchy is carried over without ordering again.

        Parameters
        ----------
        values : array of numbers, or None
            One for each edge, in the order of `edges()`; inf closes an edge. None drops the
            weights. Weights that no search can take, such as negative ones, drop the hierarchy.

        Returns
        -------
        Graph
            A graph that shares this one's edges.
        """
        weights = validate.weights_of(values, self.num_edges, copy=True)
        if (at := validate.first_nan(weights)) is not None:
            raise ValueError(f"the edge at position {at} has the weight NaN")
        if weights is not None and not self._directed:
            weights = weights[self._cached(edge_positions)]
        graph = self._but(weights=weights, origin=replace(self._origin, dropped_heavier=False))
        if self._hierarchy is None:
            return graph
        try:
            graph._cached(facts_of_weights)
        except ValueError:  # A forest takes these weights, and a search will name the edge.
            return graph
        return graph._ranked(self._hierarchy.tree.order)

    @with_fixed_workers
    def with_hierarchy(self) -> Graph:
        """The same graph, prepared for many searches. This one is unchanged.

        Returns
        -------
        Graph
            A graph with a hierarchy. It is this one if it has a hierarchy already.

        Raises
        ------
        ValueError
            For a graph without small separators, such as a social one, or a negative weight.

        Examples
        --------
        >>> Graph.from_edges([0, 1], [1, 2], [2, 3]).with_hierarchy().has_hierarchy
        True
        """
        from .hierarchy import order_of

        if self._hierarchy is not None:
            return self
        require_32_bit_arcs(self, "a hierarchy")
        self._cached(facts_of_weights)
        return self._ranked(order_of(self._rows, self._cache.pop(peeled_core, None)))

    @property
    def has_hierarchy(self) -> bool:
        return self._hierarchy is not None

    def _ranked(self, order: Ints) -> Graph:
        from .hierarchy import hierarchy_of

        facts = self._cached(facts_of_weights)
        graph = self._but(hierarchy=hierarchy_of(self._rows, facts, order))
        graph._cache[facts_of_weights] = facts
        return graph

    def reverse(self) -> Graph:
        """The graph with each edge turned round. It is built once.

        Returns
        -------
        Graph
            The reversed graph. An undirected graph returns itself.
        """
        return self._cached(reversed_graph) if self._directed else self

    def to_undirected(self) -> Graph:
        """The graph without directions, keeping the lighter of u -> v and v -> u. Built once.

        Returns
        -------
        Graph
            The undirected view. An undirected graph returns itself.
        """
        return self._cached(undirected_graph) if self._directed else self

    def to_scipy(self) -> Any:
        """A new `scipy.sparse.csr_array` of the weights, or of ones. Symmetric if undirected.

        Returns
        -------
        scipy.sparse.csr_array
            The edge u -> v is the entry in row u and column v.
        """
        from scipy.sparse import csr_array

        rows = self._rows
        data = np.ones(rows.num_arcs) if self._weights is None else self._weights.copy()
        parts = data, rows.targets.copy(), rows.offsets.copy()
        return csr_array(parts, shape=(self.num_vertices, self.num_vertices))

    def to_networkx(self) -> Any:
        """A new `networkx.Graph` or `DiGraph` on the labels, with any weights as "weight".

        Coordinates become the nodes' "x" and "y", and geographic ones give the graph a "crs".

        Returns
        -------
        networkx.Graph or networkx.DiGraph
            A copy, which is directed if this graph is.
        """
        import networkx

        G = networkx.DiGraph() if self._directed else networkx.Graph()
        G.add_nodes_from(self.labels.tolist())
        if self.coordinates is not None:
            for node, (x, y) in zip(G, self.coordinates.tolist(), strict=True):
                G.nodes[node].update(x=x, y=y)
        if self._extras.geographic:
            G.graph["crs"] = "epsg:4326"
        ends = [self.labels[side].tolist() for side in self.edges()]
        if (weights := self.edge_weights()) is None:
            G.add_edges_from(zip(*ends, strict=True))
        else:
            G.add_weighted_edges_from(zip(*ends, weights.tolist(), strict=True))
        return G

    def __sizeof__(self) -> int:
        """The bytes that a copy takes, by which Dask decides what to move and to spill."""
        arrays = [
            self._rows.offsets,
            self._rows.targets,
            self._weights,
            *vars(self._extras).values(),
        ]
        if self._hierarchy:
            tree = self._hierarchy.tree
            arrays += [*self._hierarchy.arrays().values(), tree.ranks, tree.depths]
        return object.__sizeof__(self) + sum(
            getattr(a, "nbytes", 0) for a in (*arrays, self._labels)
        )

    def __repr__(self) -> str:
        kind = "directed" if self._directed else "undirected"
        weights = "weighted" if self.weighted else "unweighted"
        size = f"{self.num_vertices:,} vertices, {self.num_edges:,} edges"
        return f"<Graph: {size}, {kind}, {weights}>"

    def __reduce__(self) -> tuple[Any, ...]:
        parts = self._rows, self._weights, self._directed, self._labels, self._origin
        return _unpickled, (
            *parts,
            vars(self._extras),
            self._hierarchy and self._hierarchy.arrays(),
        )

    def _edge_arcs(self) -> tuple[Ints, Any]:
        """The source of each arc, and an index that picks one arc for each edge."""
        memory.require(12 * self._rows.num_arcs, "listing the edges")
        sources = self._rows.sources()
        return sources, slice(None) if self._directed else sources < self._rows.targets

    def _cached(self, make: Callable[[Graph], T]) -> T:
        fact: T = once(self._cache, make, lambda: self._fact(make))
        return cast("T", self) if fact is _ITSELF else fact

    @with_fixed_workers
    def _fact(self, make: Callable[[Graph], Any]) -> Any:
        made = make(self)
        return _ITSELF if made is self else made

    def _but(self, **changes: Any) -> Graph:
        """A graph that shares all but `changes`, and has nothing cached."""
        names = ["rows", "weights", "directed", "labels", "origin", "extras"]
        names += [] if changes.keys() & {"rows", "weights"} else ["hierarchy"]
        return assemble(**{name: getattr(self, f"_{name}") for name in names} | changes)


def assemble(
    rows: Csr,
    weights: Array | None,
    directed: bool,
    labels: Labels | None = None,
    origin: Origin | None = None,
    extras: Extras | None = None,
    hierarchy: Hierarchy | None = None,
) -> Graph:
    """Wrap rows that are known to be simple, and symmetric unless `directed`."""
    graph = object.__new__(Graph)
    rows = Csr(rows.offsets.astype(offset_type(rows.num_arcs), copy=False), rows.targets)
    graph._extras, graph._hierarchy = extras or Extras(), hierarchy
    for array in (rows.offsets, rows.targets, weights, graph._extras.coordinates):
        if array is not None:
            array.flags.writeable = False
    graph._rows, graph._weights, graph._directed = rows, weights, directed
    graph._labels = labels or Labels(range(rows.num_vertices))
    graph._origin = origin or Origin()
    graph._cache = {}
    graph._workspace = Workspace(WORKSPACE_BYTES * rows.num_vertices)
    return graph


@with_fixed_workers
def graph_of(edges: Edges, directed: bool, extras: Extras | None = None) -> Graph:
    size, parts = len(edges.labels.values), (edges.sources, edges.targets, edges.weights)
    graph = Graph.from_edges(*parts, num_vertices=size, directed=directed)
    graph = graph._but(labels=edges.labels, extras=extras)
    return graph if edges.ids is None else _with_ids(graph, edges, edges.weights, edges.ids)


def _with_ids(graph: Graph, edges: Edges | EdgeList, weights: Array | None, ids: Longs) -> Graph:
    ways = [False] if graph.directed else [False, True]
    found = least_ids(graph._rows, graph._weights, edges.sources, edges.targets, weights, ids, ways)
    return graph._but(extras=replace(graph._extras, edge_ids=found))


def as_graph(g: Any, *, weights: bool = True, kept: bool = True) -> Graph:
    """Without `weights`, a matrix's values may be anything, such as complex.

    A graph that is not `kept` beyond the call shares the matrix's arrays where it can.
    """
    if isinstance(g, Graph):
        return g
    if not hasattr(g, "tocoo") and not isinstance(g, np.ndarray):
        hint = "; Graph.from_networkx converts it" * hasattr(g, "adjacency")
        raise TypeError(f"expected a Graph or a matrix, not {type(g).__name__}{hint}")
    matrix = validate.sparse_matrix(g)
    if not weights and not kept and matrix.format == "csr":
        targets = matrix.indices[: max(int(matrix.indptr[-1]), 0)]
        return Graph.from_csr(matrix.indptr, targets, copy=False)
    if not weights and matrix.dtype.kind in "fc":
        matrix = copy.copy(matrix)
        matrix.data = np.ones(len(matrix.data), bool)
    return Graph.from_scipy(matrix, copy=kept)


def _unpickled(
    rows: Csr,
    weights: Array | None,
    directed: bool,
    labels: Labels,
    origin: Origin,
    extras: dict[str, Any] | None = None,
    stored: dict[str, Array] | None = None,
) -> Graph:
    from .hierarchy.structure import Hierarchy

    def own(value: Any) -> Any:
        """Arrays arrive as views of a message. NumPy's own are aligned, and get huge pages."""
        return value.copy() if isinstance(value, np.ndarray) else value

    rows, more = (
        Csr(own(rows.offsets), own(rows.targets)),
        {k: own(v) for k, v in (extras or {}).items()},
    )
    hierarchy = (
        Hierarchy.of_arrays({k: own(v) for k, v in stored.items()}, rows.num_vertices)
        if stored
        else None
    )
    return assemble(rows, own(weights), directed, labels, origin, Extras(**more), hierarchy)


@with_fixed_workers
def _build(edges: EdgeList | RowList, weights: Array | None, size: int, directed: bool) -> Graph:
    built = build_rows(edges, weights, size, backward=not directed)
    repeats = len(edges.targets) - built.loops - built.rows.num_arcs // (1 if directed else 2)
    origin = Origin(built.loops, repeats, dropped_heavier=built.dropped_heavier)
    return assemble(built.rows, built.weights, bool(directed), origin=origin)
