"""What NetworkX calls: conversions, which calls the backend takes, and the calls themselves."""

import functools
import inspect
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from operator import methodcaller
from typing import Any

import networkx as nx

from ...lazy import importing
from .info import FUNCTIONS

# NetworkX imports this module at a first call, on any thread.
with importing:
    from . import calls, priority
    from .converted import BackendGraph

# NetworkX asks `should_run` just before a call that it makes by priority, and not by name.
_by_priority: ContextVar[str | None] = ContextVar("by_priority", default=None)

_DIRECTED = methodcaller("is_directed")
_REFUSALS: tuple[tuple[str, tuple[str, ...], Callable[[Any], Any], str], ...] = (
    ("", ("weight", "distance"), callable, "pasgal_ti takes no weight functions"),
    ("", ("sp", "e", "scc"), lambda x: x is not None, "pasgal_ti takes no computed results"),
    ("betweenness", ("k",), lambda k: k == 0, "a sample needs a source"),
    ("k_edge", ("k",), lambda k: k not in (1, 2, 3), "pasgal_ti finds these for k up to 3"),
    ("k_edge", ("G",), _DIRECTED, "pasgal_ti finds these without directions"),
    ("core_number", ("G",), _DIRECTED, "NetworkX adds in- and out-degrees, and pasgal_ti does not"),
)


class Backend:
    @staticmethod
    def convert_from_nx(graph: Any, edge_attrs: Any = None, **others: Any) -> BackendGraph:
        return BackendGraph(graph)

    @staticmethod
    def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
        return result.original if isinstance(result, BackendGraph) else result

    @staticmethod
    def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        parameters = _parameters(name)
        if len(args) > len(parameters) or (kwargs and kwargs.keys() - parameters):
            return "pasgal_ti does not take these arguments"
        for place, key, refuses, reason in _refusals(name):
            if refuses(args[place] if place < len(args) else kwargs.get(key)):
                return reason
        for place, key, default in _unknown_parameters(name):
            value = args[place] if place < len(args) else kwargs.get(key, default)
            if value is not default and (type(value) is not type(default) or value != default):
                return f"pasgal_ti does not know the parameter {key}"
        return True

    @staticmethod
    def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        G = args[0] if args else kwargs["G"]
        if type(G) is BackendGraph:
            return True
        if objection := priority.objection_at_a_glance(name, G) or priority.objection(
            name, _by_name(name, args, kwargs)
        ):
            return objection
        _by_priority.set(name)
        return True


def _their_function(name: str) -> Any:
    return getattr(nx, name).orig_func


@functools.cache
def _parameters(name: str) -> tuple[str, ...]:
    """Those of the installed NetworkX, in its order."""
    return tuple(inspect.signature(_their_function(name)).parameters)


@functools.cache
def _unknown_parameters(name: str) -> list[tuple[int, str, Any]]:
    """The place, name and default of each that a later NetworkX has added."""
    ours = inspect.signature(calls.named(name)).parameters
    theirs = inspect.signature(_their_function(name)).parameters.values()
    return [(place, p.name, p.default) for place, p in enumerate(theirs) if p.name not in ours]


@functools.cache
def _refusals(name: str) -> list[tuple[int, str, Callable[[Any], Any], str]]:
    """Listed once for each function, since NetworkX asks before even the shortest call."""
    parameters = _parameters(name)
    return [
        (parameters.index(key), key, refuses, reason)
        for part_of_name, keys, refuses, reason in _REFUSALS
        for key in keys
        if part_of_name in name and key in parameters
    ]


def _by_name(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
    return dict(zip(_parameters(name), args, strict=False)) | kwargs


def _entry(name: str) -> Any:
    function = calls.named(name)

    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        arguments, by_priority = _by_name(name, args, kwargs), _by_priority.get() == name
        _by_priority.set(None)
        original = arguments["G"].original
        if not len(original):  # What the null graph gives or raises differs between versions.
            return _their_function(name)(**arguments | {"G": original})
        if by_priority and priority.networkx_goes_first(name, arguments):
            with suppress(priority.OverBudgetError):
                return priority.within_budget(name, original, arguments)
        if priority.is_view(original):
            arguments["G"] = BackendGraph(original)
        arguments["G"].checked.clear()
        if inspect.isgeneratorfunction(function):  # once it runs, NetworkX cannot take over
            _ = arguments["G"].graph
        for _place, key, _default in _unknown_parameters(name):
            arguments.pop(key, None)
        return function(**arguments)

    return staticmethod(call)


for _name in FUNCTIONS:
    setattr(Backend, _name, _entry(_name))
