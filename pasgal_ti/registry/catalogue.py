"""The table of problems and their methods, filled at first use."""

import importlib.util
import sys
import warnings
from collections.abc import Mapping
from typing import Any, TypeVar

from ..graph.unsuited import UnsuitedError
from ..lazy import importing
from .method import Method, prepared_for
from .problem import Problem

ENTRY_POINTS = "pasgal_ti.methods"
# Each problem is registered by this package. A call imports that and no other. Listings follow
# this order.
HOMES = {
    "bfs": "search.bfs",
    "sssp": "search.sssp",
    "scc": "connectivity.scc",
    "cc": "connectivity.cc",
    "bcc": "connectivity.bcc",
    "kcore": "connectivity.kcore",
    "access": "distances.nearby",
    "betweenness": "centrality.betweenness",
    "closeness": "centrality.closeness",
    "condensation": "connectivity.condensation",
    "diameter": "centrality.diameter",
    "edge-components": "connectivity.edge_components",
    "forest": "connectivity.forest",
    "loads": "distances.loads",
    "nearest": "distances.nearby",
    "pairs": "distances.pairs",
    "path": "search.path",
    "paths": "distances.pairs",
    "propagate": "search.propagate",
    "table": "distances.pairs",
    "toposort": "connectivity.toposort",
    "within": "distances.nearby",
}
# A call on a Grid poses one of these. They take no graph, so `problems` leaves them out.
GRID_HOMES = {
    "grid-bfs": "grids.searches",
    "grid-sssp": "grids.searches",
    "grid-path": "grids.searches",
    "grid-propagate": "grids.propagation",
}
Entry = TypeVar("Entry", bound=Method | type[Problem])

_problems: dict[str, type[Problem]] = {}
_methods: dict[str, dict[str, Method]] = {}
_imported_homes: set[str] = set()
_discovered = False


def problems() -> list[str]:
    """List the registered problems on graphs.

    Returns
    -------
    list of str
        Their names.
    """
    _discover()
    return [*HOMES, *sorted(_problems.keys() - HOMES.keys() - GRID_HOMES.keys())]


def problem_named(name: str) -> type[Problem]:
    if HOMES.get(name) in _imported_homes:
        return _problems[name]
    _import_home(name)
    if name not in _problems:
        _discover()
    if name not in _problems:
        raise ValueError(f"unknown problem {name!r}; there are {', '.join(problems())}")
    return _problems[name]


def problem_on(g: Any, name: str) -> type[Problem]:
    """The problem that a call on `g` poses. A Grid names its own."""
    return problem_named(g._problem_for(name) if hasattr(g, "_problem_for") else name)


def methods(problem: str, *, unavailable: bool = False) -> list[str]:
    """List the methods of `problem` that can run here, or all of them with `unavailable`.

    Returns
    -------
    list of str
        Their names, in the order of their registration.
    """
    return [
        name for name, method in _all_methods(problem).items() if unavailable or method.available
    ]


def get(problem: str, name: str) -> Method:
    """Look up the method `name` of `problem`.

    Returns
    -------
    Method
        The method, whether or not it can run here.
    """
    if name not in _holding(problem, name):
        offer = ", ".join(["auto", *methods(problem)])
        raise ValueError(f"unknown {problem} method {name!r}; there are {offer}")
    return _methods[problem][name]


def register(method: Entry) -> Entry:
    """Add a `method` under a name that its problem does not have yet, or a subclass of `Problem`.

    Returns
    -------
    Method or type
        The argument, so that this can decorate a class.
    """
    entry: Method | type[Problem] = method
    # Another package's names must not clash with ours, so ours are all loaded first. Our own
    # modules skip this, since they register while they are being loaded.
    if not sys._getframe(1).f_globals["__name__"].startswith("pasgal_ti"):
        _discover()
    if isinstance(entry, Method):
        if entry.problem not in _methods:
            problem_named(entry.problem)
        if entry.name == "auto" or entry.name in _methods[entry.problem]:
            raise ValueError(f"{entry.problem} already has a method {entry.name!r}")
        _methods[entry.problem][entry.name] = entry
    elif entry.name in _problems:
        raise ValueError(f"there is a problem {entry.name!r} already")
    else:
        _problems[entry.name] = entry
        _methods[entry.name] = {}
    return method


def resolve(question: Problem, name: str, options: Mapping[str, Any]) -> Method:
    """The method to run. For `auto`, this also prepares a choice that may have to be given up."""
    problem = question.name
    if name == "auto":
        method = _prepared_or_fallback(question, _chosen(question, options))
    else:
        method = get(problem, name)
    if method.requires and not method.available:
        needs = " and ".join(method.requires)
        raise ValueError(f"{problem} method {method.name!r} needs {needs}, which is not installed")
    return method


def _chosen(question: Problem, options: Mapping[str, Any]) -> Method:
    """The problem's own choice, or else the first of its methods that has all the options."""
    problem = question.name
    choice = question.choose()
    known = _holding(problem, choice)
    if choice in known and not options:
        return known[choice]
    fitting = _fitting(known, choice, options)
    if not fitting:
        fitting = _fitting(_all_methods(problem), choice, options)
    if not fitting:
        raise ValueError(_no_such_options(problem, options))
    return fitting[0]


def _prepared_or_fallback(question: Problem, chosen: Method) -> Method:
    """The chosen method, or the problem's fallback if preparing it fails."""
    if question._fallback is None or not question.graph.num_vertices:
        return chosen
    try:
        prepared_for(chosen, question.graph)
    except (UnsuitedError, MemoryError):
        return get(question.name, question._fallback)
    return chosen


def _fitting(
    known: Mapping[str, Method], choice: str | None, options: Mapping[str, Any]
) -> list[Method]:
    """The methods that have all the options, with `choice` first."""
    candidates = [known[name] for name in (choice or "", *known) if name in known]
    return [
        method
        for method in candidates
        if options.keys() <= {option.name for option in method.options}
    ]


def _no_such_options(problem: str, options: Mapping[str, Any]) -> str:
    offered = (option for method in _all_methods(problem).values() for option in method.options)
    known = dict.fromkeys(option.name for option in offered)
    unknown = [name for name in options if name not in known]
    if not unknown:
        return f"no {problem} method has all of the options {', '.join(options)}"
    hint = f"its methods have {', '.join(known) or 'none'}"
    if unknown[0] == "directed":
        hint = "direction belongs to the graph: pass g.to_undirected()"
    return f"{problem} has no option {unknown[0]!r}; {hint}"


def _all_methods(problem: str) -> dict[str, Method]:
    _discover()
    return _methods[problem_named(problem).name]


def _holding(problem: str, name: str | None) -> dict[str, Method]:
    """The problem's methods. Other packages are loaded only if ours have none called `name`."""
    known = _methods[problem_named(problem).name]
    return known if name is None or name in known else _all_methods(problem)


def _import_home(problem: str) -> None:
    """Import the package that registers one of our problems, with all its methods."""
    home = HOMES.get(problem) or GRID_HOMES.get(problem)
    if home is not None and home not in _imported_homes:
        with importing:
            importlib.import_module(f"pasgal_ti.{home}")
        _imported_homes.add(home)


def _discover() -> None:
    """Load all our problems and methods, and those of other packages, once."""
    global _discovered
    with importing:
        if _discovered:
            return
        _discovered = True
        try:
            for problem in HOMES:
                _import_home(problem)
            _load_entry_points()
        except BaseException:
            # After an interruption, such as Ctrl-C, the next call tries again.
            _discovered = False
            raise


def _load_entry_points() -> None:
    with importing:
        from importlib.metadata import entry_points

    for entry in entry_points(group=ENTRY_POINTS):
        try:
            if callable(registrar := entry.load()):
                registrar()
        except Exception as error:
            warnings.warn(f"the methods of {entry.value} did not load: {error}", stacklevel=1)
