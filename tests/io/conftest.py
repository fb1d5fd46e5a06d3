import pytest

import pasgal_ti as pg


@pytest.fixture
def read(tmp_path, buffers):
    """Reads text as a file, and gives each edge by its labels. The graph is left in `.graph`."""

    def edges_by_label(content, name="edges.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        graph = edges_by_label.graph = pg.read(tmp_path / name, **options)
        edges = zip(*(graph.labels[side].tolist() for side in graph.edges()), strict=True)
        weights = graph.edge_weights() if graph.weighted else [None] * graph.num_edges
        return dict(zip(edges, weights, strict=True))

    return edges_by_label
