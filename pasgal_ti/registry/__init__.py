"""Every method of every problem, behind one table.

The API, the command line, `compare`, the tests and the benchmarks all find methods here. A module
under `pasgal_ti.algorithms` registers its methods as it is imported. Another package names a
function that does so in the entry-point group `pasgal_ti.methods`.
"""

import importlib
import importlib.util
import math
import numbers
import pkgutil
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from ..graph import Graph
from ..runtime import lock

__all__ = ["Method", "Option", "get", "methods", "problems", "register"]

_PROBLEMS = ("bfs", "sssp", "scc", "cc", "bcc", "kcore")
_ENTRY_POINTS = "pasgal_ti.methods"


@dataclass(frozen=True)
class Option:
    """A tuning keyword of a method. Its `kind` is bool, or int or float for a positive number."""

    name: str
    kind: type
    description: str

    def _checked(self, value: Any) -> Any:
        if self.kind is bool:
            if value not in (False, True):
                raise ValueError(f"{self.name} must be true or false, not {value!r}")
            return bool(value)
        wanted = numbers.Integral if self.kind is int else numbers.Real
        if not isinstance(value, wanted) or not 0 < float(value) < math.inf:
            noun = "integer" if self.kind is int else "finite number"
            raise ValueError(f"{self.name} must be a positive {noun}, not {value!r}")
        return self.kind(value)


@dataclass(frozen=True)
class Method:
    """One way to solve one problem.

    Attributes
    ----------
    run
        Called with the prepared graph, the problem's arguments, and any options as keywords.
        The arguments are `sources, max_depth` for bfs, `sources, limit` for sssp, and none
        otherwise. Returns the answer in the form that docs/extending.md gives.
    prepare
        Makes what `run` takes in place of the graph. It is called once for each graph, and timed
        apart. Methods that name the same function share its result.
    adapt
        Called with what `run` returned, the graph and the problem's arguments, to make the answer
        of it. Comparisons do not time this, so that another library is not charged for our forms.
    requires
        Modules without which the method cannot run here.
    """

    problem: str
    name: str
    description: str
    run: Callable[..., Any]
    options: tuple[Option, ...] = ()
    prepare: Callable[[Graph], Any] | None = None
    adapt: Callable[..., Any] | None = None
    requires: tuple[str, ...] = ()

    @property
    def available(self) -> bool:
        return all(importlib.util.find_spec(module) for module in self.requires)

    def _prepared(self, graph: Graph) -> Any:
        if self.prepare is None:
            return graph
        with lock:
            if self.prepare not in graph._cache:
                prepared = self.prepare(graph)
                if prepared is graph:  # keeping it would be a cycle, and delay freeing the graph
                    return graph
                graph._cache[self.prepare] = prepared
            return graph._cache[self.prepare]

    def _checked(self, options: Mapping[str, Any]) -> dict[str, Any]:
        known = {option.name: option for option in self.options}
        for name in options.keys() - known.keys():
            offer = f"it has {', '.join(known)}" if known else "it has none"
            raise ValueError(f"{self.problem} method {self.name!r} has no option {name!r}; {offer}")
        return {name: known[name]._checked(v) for name, v in options.items() if v is not None}


_Chooser = Callable[[Graph], str]
_methods: dict[str, dict[str, Method]] = {problem: {} for problem in _PROBLEMS}
_choosers: dict[str, _Chooser] = {}
_discovered = False


def problems() -> list[str]:
    """The names of the problems."""
    return list(_PROBLEMS)


def methods(problem: str, *, unavailable: bool = False) -> list[str]:
    """The names of a problem's methods that can run here, or of all with `unavailable`."""
    return [name for name, method in _of(problem).items() if unavailable or method.available]


def get(problem: str, name: str) -> Method:
    """The method of that name, whether or not it can run here."""
    if name not in _of(problem):
        offer = ", ".join(["auto", *methods(problem)])
        raise ValueError(f"unknown {problem} method {name!r}; there are {offer}")
    return _methods[problem][name]


def register(method: Method) -> Method:
    """Add a method, under a name that its problem does not have yet."""
    if method.name == "auto" or method.name in _of(method.problem):
        raise ValueError(f"{method.problem} already has a method {method.name!r}")
    _methods[method.problem][method.name] = method
    return method


def _register_auto(problem: str, chooser: _Chooser) -> None:
    _choosers[problem] = chooser


def _resolve(problem: str, name: str, graph: Graph, options: Mapping[str, Any]) -> Method:
    """The method to run. Given options, `auto` takes one that has them, if any has."""
    known = _of(problem)
    if name == "auto":
        ranked = [n for n in (_choosers[problem](graph), *known) if n in known]
        fitting = [n for n in ranked if options.keys() <= {o.name for o in known[n].options}]
        name = fitting[0] if fitting else next(iter(known))
    method = get(problem, name)
    if not method.available:
        needs = " and ".join(method.requires)
        raise ValueError(f"{problem} method {name!r} needs {needs}, which is not installed")
    return method


def _of(problem: str) -> dict[str, Method]:
    if problem not in _methods:
        raise ValueError(f"unknown problem {problem!r}; there are {', '.join(_PROBLEMS)}")
    _discover()
    return _methods[problem]


def _discover() -> None:
    global _discovered
    with lock:
        if _discovered:
            return
        _discovered = True
        try:
            _import_all(importlib.import_module("pasgal_ti.algorithms"))
            _load_entry_points()
        except BaseException:  # Ctrl-C, above all: the next call takes it up again
            _discovered = False
            raise


def _load_entry_points() -> None:
    from importlib.metadata import entry_points

    for entry in entry_points(group=_ENTRY_POINTS):
        try:
            if callable(registrar := entry.load()):
                registrar()
        except Exception as error:
            warnings.warn(f"the methods of {entry.value} did not load: {error}", stacklevel=1)


def _import_all(package: ModuleType) -> None:
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        importlib.import_module(module.name)
