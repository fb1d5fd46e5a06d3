"""What NetworkX calls: conversions, which calls the backend takes, and the calls themselves."""

import functools
import inspect
from contextlib import suppress
from contextvars import ContextVar
from typing import Any

from . import calls, priority
from .converted import BackendGraph
from .info import FUNCTIONS

# NetworkX asks `should_run` just before a call that it makes by priority, and not by name.
_by_priority: ContextVar[str | None] = ContextVar("by_priority", default=None)


class Backend:
    @staticmethod
    def convert_from_nx(graph: Any, edge_attrs: Any = None, **others: Any) -> BackendGraph:
        return BackendGraph(graph)

    @staticmethod
    def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
        return result.original if isinstance(result, BackendGraph) else result

    @staticmethod
    def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        arguments = _by_name(name, args, kwargs)
        if len(args) > len(_parameters(name)) or arguments.keys() - _parameters(name):
            return "pasgal_ti does not take these arguments"
        if callable(arguments.get("weight", arguments.get("distance"))):
            return "pasgal_ti takes no weight functions"
        if "betweenness" in name and arguments.get("k") == 0:
            return "a sample needs a source"
        if any(arguments.get(key) is not None for key in ("sp", "e", "scc")):
            return "pasgal_ti takes no results that are computed already"
        if name == "k_edge_components" and (
            arguments["G"].is_directed() or arguments.get("k") not in (1, 2, 3)
        ):
            return "pasgal_ti finds these without directions, for k up to 3"
        if name == "core_number" and arguments["G"].is_directed():
            return "NetworkX adds in- and out-degrees, where pasgal_ti takes the undirected view"
        return True

    @staticmethod
    def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        arguments = _by_name(name, args, kwargs)
        if isinstance(arguments["G"], BackendGraph):
            return True
        objection = priority.objection(name, arguments)
        _by_priority.set(None if objection else name)
        return objection or True


@functools.cache
def _parameters(name: str) -> tuple[str, ...]:
    return tuple(inspect.signature(calls.named(name)).parameters)


def _by_name(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
    return dict(zip(_parameters(name), args, strict=False)) | kwargs


def _entry(name: str) -> Any:
    function = calls.named(name)

    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        arguments, by_priority = _by_name(name, args, kwargs), _by_priority.get() == name
        _by_priority.set(None)
        original = arguments["G"].original
        if by_priority and priority.may_end_early(name, arguments):
            with suppress(priority.OverBudgetError):
                return priority.within_budget(name, original, arguments)
        if priority.is_view(original):
            arguments["G"] = BackendGraph(original)
        if inspect.isgeneratorfunction(function):  # once it runs, NetworkX cannot take over
            _ = arguments["G"].graph
        return function(**arguments)

    return staticmethod(call)


for _name in FUNCTIONS:
    setattr(Backend, _name, _entry(_name))
