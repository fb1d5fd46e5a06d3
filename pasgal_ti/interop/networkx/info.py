"""What NetworkX asks of the backend whenever it is imported."""

from typing import Any

FUNCTIONS = (
    "articulation_points",
    "bfs_layers",
    "biconnected_components",
    "bidirectional_dijkstra",
    "bidirectional_shortest_path",
    "bridges",
    "connected_components",
    "core_number",
    "dijkstra_path",
    "dijkstra_path_length",
    "has_bridges",
    "is_biconnected",
    "is_connected",
    "is_strongly_connected",
    "is_weakly_connected",
    "multi_source_dijkstra",
    "multi_source_dijkstra_path",
    "multi_source_dijkstra_path_length",
    "node_connected_component",
    "number_connected_components",
    "number_strongly_connected_components",
    "number_weakly_connected_components",
    "single_source_dijkstra",
    "single_source_dijkstra_path",
    "single_source_dijkstra_path_length",
    "single_source_shortest_path",
    "single_source_shortest_path_length",
    "single_target_shortest_path",
    "single_target_shortest_path_length",
    "strongly_connected_components",
    "weakly_connected_components",
)


def backend_info() -> dict[str, Any]:
    return {
        "backend_name": "pasgal_ti",
        "project": "pasgal-ti",
        "package": "pasgal_ti",
        "short_summary": "Parallel searches and connectivity for large-diameter graphs.",
        "functions": {name: {} for name in FUNCTIONS},
    }
