"""The immutable graph and its public calls."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..lazy import importing
from ..parallel.arrays import gathered
from ..runtime import Array, Floats, Ints, Longs
from ..runtime.threads import with_fixed_workers
from . import constructors, pickling, validate
from .by_label import aligned, by_edge, by_vertex
from .derived import (
    edge_positions,
    extent_of,
    facts_of_weights,
    in_order,
    kept_layout,
    point_tree,
    require_32_bit_arcs,
    require_decided_weights,
    reversed_graph,
    reweighted,
    subgraph_of,
    undirected_graph,
    with_hierarchy_on,
    with_new_hierarchy,
)
from .extras import checked_coordinates, in_space, require_on_map
from .locality import local_order
from .parts import GraphParts
from .parts import Origin as Origin

# This and `_unpickled` are among the addresses that `results` lists.
Origin.__module__ = __name__


class Graph(GraphParts):
    """An immutable simple graph on the vertices 0..n-1.

    Make one with `pasgal_ti.read` or a `from_*` constructor. Of parallel edges, `edges()` has the
    lightest. The others and any loops are set aside, for bridges, cuts, forests, cycles and files.
    A weight of zero is an edge, inf closes one, and NaN is refused.

    Examples
    --------
    >>> pg.Graph.from_edges([0, 0, 1, 1], [1, 1, 1, 2], [7, 3, 1, 2])
    <Graph: 3 vertices, 2 edges, directed, weighted>
    """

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
        edge_ids : bool
            Remember for each edge the i that it came from.

        Returns
        -------
        Graph
            The graph of these edges. Rows that repeat both ends and the weight are one edge.
        """
        return constructors.from_edges(
            Graph, sources, targets, weights, num_vertices, directed, edge_ids
        )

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
        return constructors.from_csr(Graph, offsets, targets, weights, directed, copy)

    @classmethod
    @with_fixed_workers
    def from_scipy(cls, matrix: Any, *, directed: bool = True, copy: bool = True) -> Graph:
        """Build from a square matrix.

        Parameters
        ----------
        matrix : SciPy sparse matrix, or NumPy array
            Each stored entry is an edge, zeros included, and repeated entries add up, as in SciPy.
            A dense array, and the formats BSR and DIA, store zeros as padding, so there a zero is
            no edge.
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
        graph = constructors.from_matrix(Graph, matrix, directed, copy)
        return graph.reverse() if matrix.format == "csc" else graph

    @classmethod
    def from_table(
        cls,
        table: Any,
        source: str | int = "source",
        target: str | int = "target",
        weight: str | int | None = None,
        *,
        directed: bool | None = None,
        default_weight: float | str | None = None,
        vertices: Any = None,
        edge_ids: bool = False,
    ) -> Graph:
        """Build from a pandas, Polars or Arrow table, or a dict of columns, with one edge a row.

        The vertices are the ids that occur, in sorted order; `labels` has them.

        Parameters
        ----------
        table : data frame or dict
        source, target : str or int
            Columns, by name in any letter case or by position, or named levels of an index.
        weight : str, int or False, optional
            By default the column with a weight's name, such as weight or length. False takes none.
        directed : bool, optional
            By default columns such as oneway and reverse_cost say, as in `read`, or else edges are
            directed. True takes each row as listed, and with False u -> v and v -> u are one edge.
        default_weight : number or "skip", optional
            The weight of rows that have none, or "skip" to leave those rows out.
        vertices : sequence of ids, optional
            Further labels, for vertices that no edge has.
        edge_ids : bool
            Remember for each edge the row that it came from, by position.

        Returns
        -------
        Graph
            A graph whose `labels` are the ids.
        """
        with importing:
            from .tabular.table_edges import table_edges

        found = table_edges(
            table, source, target, weight, directed, default_weight, vertices, edge_ids
        )
        graph = constructors.from_labelled_edges(Graph, found.edges, found.directed is not False)
        return reweighted(graph, None, found.undecided) if found.undecided else graph

    @classmethod
    def from_networkx(
        cls,
        G: Any,
        *,
        weight: Any = True,
        default_weight: float | str | None = None,
        edge_ids: bool = False,
    ) -> Graph:
        """Build from a NetworkX graph, whose nodes become the labels, in its order.

        Parameters
        ----------
        G : NetworkX graph
            If all nodes have the attributes x and y, as from OSMnx, those are the coordinates.
        weight : hashable, function or bool
            An attribute's name. By default it is "weight", "length" or another name of a weight,
            and other numbers leave the weights undecided. False or None takes none. A function of
            two nodes and their edge's data gives the weight, or None to hide the edge. If it tells
            the two ways of an undirected edge apart, the graph is directed.
        default_weight : number or "skip", optional
            The weight of edges that lack the attribute, or "skip" to leave those edges out.
        edge_ids : bool
            Remember for each edge its position in `G.edges`.

        Returns
        -------
        Graph
            A graph whose `labels` are the nodes.
        """
        with importing:
            from .networkx import converted

        edges, directed, extras = converted(G, weight, edge_ids, default_weight)
        return constructors.from_labelled_edges(Graph, edges, directed, extras)

    @property
    def num_vertices(self) -> int:
        """The number of vertices."""
        return len(self._rows.offsets) - 1

    @property
    def num_edges(self) -> int:
        """The number of edges; an undirected one counts once."""
        return self._rows.num_arcs if self._directed else self._rows.num_arcs // 2

    @property
    def directed(self) -> bool:
        """Whether the edges have directions."""
        return self._directed

    @property
    def weighted(self) -> bool:
        """Whether the edges have weights."""
        return self._weights is not None

    @property
    def labels(self) -> Array:
        """The id that each vertex had in its file or table."""
        return self._labels.array

    @property
    def assumptions(self) -> tuple[str, ...]:
        """How the graph's file was read, where it did not say so itself."""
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

    def with_coordinates(self, xy: ArrayLike | None, *, geographic: bool | None = None) -> Graph:
        """The same graph with coordinates.

        Parameters
        ----------
        xy : array of shape (n, 2), or None
            A DataFrame whose index is the labels may be in any order.
        geographic : bool
            Whether these are longitude and latitude, in degrees, rather than points of a plane. It
            may be left out only if the numbers are too large for degrees.

        Returns
        -------
        Graph
            A graph that shares this one's edges.
        """
        if xy is None:
            return self._but(extras=replace(self._extras, coordinates=None, geographic=False))
        rows = aligned(xy, lambda: self.labels, "xy")
        points = checked_coordinates(rows, self.num_vertices, geographic)
        extras = replace(self._extras, coordinates=points, geographic=bool(geographic))
        return self._but(extras=extras)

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

        Raises
        ------
        ValueError
            If a point is far off the map, as when latitude and longitude are swapped.
        """
        if self._extras.coordinates is None or not self.num_vertices:
            raise ValueError("the graph has no coordinates; with_coordinates gives it some")
        points = np.stack(np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float)), -1)
        require_on_map(points, self._extras.geographic)
        gaps, found = self._cached(point_tree).query(in_space(points, self._extras.geographic))
        self._cached(extent_of).refuse_far(points.reshape(-1, 2), np.ravel(gaps))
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
            vertices = by_vertex(self, vertices, "the mask")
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
            Parallel edges take their edge's weight.
            A Series may be in any order if its index is `edge_ids`, or the labels of both ends.

        Returns
        -------
        Graph
            A graph that shares this one's edges.
        """
        weights = validate.weights_of(by_edge(self, values, "values"), self.num_edges, copy=True)
        if (at := validate.first_nan(weights)) is not None:
            raise ValueError(f"the edge at position {at} has the weight NaN")
        if weights is not None and not self._directed:
            weights = gathered(weights, self._cached(edge_positions))
        graph = reweighted(self, weights)
        if self._hierarchy is None:
            return graph
        try:
            graph._cached(facts_of_weights)
        except ValueError:  # A forest takes these weights, and a search will name the edge.
            return graph
        return with_hierarchy_on(graph, self._hierarchy.tree, self._cached(kept_layout))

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
        >>> pg.Graph.from_edges([0, 1], [1, 2], [2, 3]).with_hierarchy().has_hierarchy
        True
        """
        return self if self._hierarchy is not None else with_new_hierarchy(self)

    @property
    def has_hierarchy(self) -> bool:
        """Whether the graph is prepared for many searches, as by `with_hierarchy`."""
        return self._hierarchy is not None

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
        with importing:
            from scipy.sparse import csr_array

        require_decided_weights(self)
        rows = self._rows
        data = np.ones(rows.num_arcs) if self._weights is None else self._weights.copy()
        parts = data, rows.targets.copy(), rows.offsets.copy()
        return csr_array(parts, shape=(self.num_vertices, self.num_vertices))

    def to_networkx(self) -> Any:
        """A new `networkx.Graph` or `DiGraph` of `edges()`, with any weights as "weight".

        The labels are the nodes.
        Coordinates become the nodes' "x" and "y", and geographic ones give the graph a "crs".

        Returns
        -------
        networkx.Graph or networkx.DiGraph
            A copy, which is directed if this graph is.
        """
        with importing:
            import networkx

        require_decided_weights(self)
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

    def __repr__(self) -> str:
        kind = "directed" if self._directed else "undirected"
        weights = "weighted" if self.weighted else "unweighted"
        if self._extras.undecided:
            weights = "weights undecided"
        size = f"{self.num_vertices:,} vertices, {self.num_edges:,} edges"
        return f"<Graph: {size}, {kind}, {weights}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, pickling.state_of(self)


def _unpickled(*state: Any) -> Graph:
    return pickling.restored(Graph, *state)
