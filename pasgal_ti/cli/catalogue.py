"""The one list of commands. With it, --help names them all, and a run imports only its own.

A command's function is called after the last word of its name.
"""

from typing import NamedTuple


class Section(NamedTuple):
    """A module of commands, with its heading in --help and the summary of each."""

    module: str
    heading: str
    summaries: dict[str, str]


SECTIONS = [
    Section(
        "search",
        "One search",
        {
            "bfs": "Count the hops from a source to every vertex.",
            "sssp": "Find the distance from a source to every vertex.",
            "path": "Find a shortest path between two vertices.",
        },
    ),
    Section(
        "connectivity",
        "Components and structure",
        {
            "cc": "Find the connected components, whatever the directions.",
            "scc": "Find the strongly connected components.",
            "bcc": "Find the blocks, articulation points and bridges.",
            "edge-components": "Find the groups of vertices that no k - 1 edges separate.",
            "kcore": "Find each vertex's core number.",
            "forest": "Find a minimum spanning forest.",
            "condensation": "Contract each strong component to a vertex.",
            "toposort": "Order the vertices so that every edge leads forward.",
        },
    ),
    Section(
        "distances",
        "Many distances",
        {
            "distances": "Find the distance for each origin and destination in a table.",
            "table": "Find the distance from each origin to each destination.",
            "access": "Add up, for each vertex, the values of the places within a limit.",
        },
    ),
    Section(
        "centrality",
        "Centrality",
        {
            "closeness": "Find each vertex's closeness, harmonic centrality and eccentricity.",
            "betweenness": "Count the shortest paths through each vertex and edge.",
            "diameter": "Find the greatest finite distance, and a pair that has it.",
        },
    ),
    Section(
        "streets.commands",
        "Between any points of a street map, with turns",
        {
            "streets route": "Find the best route between two points.",
            "streets routes": "Find the best route for each pair of points in a table.",
            "streets table": "Find the time and the length from each origin to each destination.",
            "streets nearest": "Find the k nearest destinations of each origin.",
            "streets access": "Add up, for each origin, the values of the places within a limit.",
            "streets isochrones": "Draw the area that is within each limit of each origin.",
            "streets loads": "Add up the trips on each street, if each takes its best route.",
            "streets prepare": "Store a prepared map, which the other commands then open at once.",
        },
    ),
    Section(
        "raster.commands",
        "On the cells of a raster or a volume",
        {
            "raster cost": "Find the least cost from the nearest source to every cell.",
            "raster path": "Find the cheapest path between two points.",
            "raster fill": "Fill the depressions of a terrain.",
        },
    ),
    Section(
        "files",
        "Graph files",
        {
            "info": "Describe a graph, and what was dropped or assumed in reading it.",
            "convert": "Write a graph in another format.",
            "prepare": "Store a graph with its hierarchy, for many times faster routes and tables.",
            "generate": "Write a generated graph, such as road,n=1000000,seed=1.",
        },
    ),
    Section(
        "comparing",
        "Methods and kernels",
        {
            "compare": "Time every method side by side, and check that they agree.",
            "methods": "List the methods of each problem, with their options.",
        },
    ),
    Section(
        "compiling",
        "Methods and kernels",
        {"compile": "Compile the kernels of everyday calls ahead of time."},
    ),
]
COMMANDS = {name: section for section in SECTIONS for name in section.summaries}
