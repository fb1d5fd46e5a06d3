"""The list of commands, which lets --help name them without importing their modules."""

import importlib
from collections.abc import Callable

from ..registry.catalogue import foreign_problems, problem_named
from ..registry.problem import parameters_of
from .foreign import plain_command, summary_of

# Under each heading of --help are its commands, each with its module and its summary.
GROUPS = {
    "One search": {
        "bfs": ("search", "Count the hops from a source to every vertex."),
        "sssp": ("search", "Find the distance from a source to every vertex."),
    },
    "Components and structure": {
        "scc": ("plain", "Find the strongly connected components."),
        "bcc": ("plain", "Find the blocks, articulation points and bridges."),
        "kcore": ("plain", "Find each vertex's core number."),
        "condensation": ("plain", "Contract each strong component to a vertex."),
        "toposort": ("plain", "Order the vertices so that every edge leads forward."),
        "cc": ("connectivity", "Find the connected components, whatever the directions."),
        "forest": ("connectivity", "Find a minimum spanning forest."),
        "edge-components": (
            "connectivity",
            "Find the groups of vertices that no k - 1 edges separate.",
        ),
    },
    "Routes and distances": {
        "path": ("distances", "Find a shortest path between two vertices."),
        "distances": ("distances", "Find the distance for each origin and destination in a table."),
        "table": ("distances", "Find the distance from each origin to each destination."),
        "access": (
            "distances",
            "Add up, for each vertex, the values of the places within a limit.",
        ),
        "streets": (
            "streets",
            "Find routes, tables and isochrones between any points of a street map, with turns.",
        ),
    },
    "Centrality": {
        "closeness": (
            "centrality",
            "Find each vertex's closeness, harmonic centrality and eccentricity.",
        ),
        "betweenness": ("centrality", "Count the shortest paths through each vertex and edge."),
        "diameter": ("centrality", "Find the greatest finite distance, and a pair that has it."),
    },
    "Graph files": {
        "info": ("files", "Describe a graph, and what was dropped or assumed in reading it."),
        "convert": ("files", "Write a graph in another format."),
        "prepare": (
            "files",
            "Store a graph with its hierarchy, which makes routes and tables many times faster.",
        ),
        "generate": ("files", "Write a generated graph, such as road,n=1000000,seed=1."),
    },
    "Methods and kernels": {
        "compare": ("comparing", "Time every method side by side, and check that they agree."),
        "methods": ("comparing", "List the methods of each problem, with their options."),
        "compile": ("compiling", "Compile the kernels of everyday calls ahead of time."),
    },
}
COMMANDS = {name: entry for group in GROUPS.values() for name, entry in group.items()}


def summaries() -> dict[str, str]:
    """Return the summary of each command, with those for problems that other packages add."""
    found = {name: summary for name, (_, summary) in COMMANDS.items()}
    for kind in map(problem_named, foreign_problems()):
        if not parameters_of(kind):
            found[kind.name] = summary_of(kind)
    return found


def heading_of(name: str) -> str:
    """Return the heading under which --help lists a command."""
    headings = (heading for heading, group in GROUPS.items() if name in group)
    return next(headings, "From other packages")


def command_named(name: str) -> Callable[..., None]:
    """Import the function that runs a command."""
    home = COMMANDS[name][0] if name in COMMANDS else "plain"
    if home == "plain":
        return plain_command(problem_named(name))
    module = importlib.import_module(f".{home}", __package__)
    return getattr(module, name.replace("-", "_"))
