"""One way to solve one problem."""

import importlib.util
import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..graph import Graph
from ..graph.inner import cached
from ..runtime.once import in_turn

_OUR_PACKAGES = "pasgal_ti", "pasgal_ti_baselines"


@dataclass(frozen=True)
class Option:
    """A tuning keyword of a method.

    Attributes
    ----------
    name : str
        The keyword.
    kind : type
        It is bool for a switch, or int or float for a positive number.
    description : str
        What the option does, in a few words.
    """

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
    problem : str
        The name of the problem that it solves.
    name : str
        The name that users pass as `method`.
    description : str
        How it works, in a few words.
    run : callable
        It is called with the prepared graph, the problem's arguments, and any options as keywords.
        docs/extending.md lists each problem's arguments, and the form of its answer.
    options : tuple of Option
        The keywords that `run` takes.
    prepare : callable, optional
        It makes what `run` takes in place of the graph. It is called once for each graph, and timed
        apart. Methods that name the same function share its result.
    adapt : callable, optional
        It makes the answer from what `run` returned, the graph and the problem's arguments.
        Comparisons do not time this, so that another library is not charged for our forms.
    requires : tuple of str
        The modules without which the method cannot run.
    negative_weights : bool
        Whether it is right under negative weights, where its problem allows them.
    """

    problem: str
    name: str
    description: str
    run: Callable[..., Any]
    options: tuple[Option, ...] = ()
    prepare: Callable[[Graph], Any] | None = None
    adapt: Callable[..., Any] | None = None
    requires: tuple[str, ...] = ()
    negative_weights: bool = field(default=False, kw_only=True)

    @property
    def available(self) -> bool:
        """Whether the modules that the method requires are installed."""
        return all(importlib.util.find_spec(module) for module in self.requires)

    def _answer(self, prepared: Any, arguments: Sequence[Any], options: Mapping[str, Any]) -> Any:
        return self._call(self.run, prepared, *arguments, **options)

    def _adapted(self, answer: Any, graph: Graph, arguments: Sequence[Any]) -> Any:
        return answer if self.adapt is None else self._call(self.adapt, answer, graph, *arguments)

    def _call(self, step: Callable[..., Any], /, *arguments: Any, **options: Any) -> Any:
        """Others' methods take turns, since they share prepared objects and global settings."""
        if self._is_ours:
            return step(*arguments, **options)
        return in_turn(Method, lambda: step(*arguments, **options))

    @cached_property
    def _is_ours(self) -> bool:
        steps = filter(None, (self.run, self.prepare, self.adapt))
        return not self.requires and all(package_of(step) in _OUR_PACKAGES for step in steps)


def prepared_for(method: Method, graph: Graph) -> Any:
    """What the method's `run` takes in place of the graph."""
    return graph if method.prepare is None else method._call(cached, graph, method.prepare)


def checked_options(method: Method, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options as the method's `run` takes them. One that is None keeps its default."""
    if not options:
        return {}
    known = {option.name: option for option in method.options}
    for name in options.keys() - known.keys():
        offer = f"it has {', '.join(known)}" if known else "it has none"
        raise ValueError(f"{method.problem} method {method.name!r} has no option {name!r}; {offer}")
    return {name: known[name]._checked(v) for name, v in options.items() if v is not None}


def package_of(step: Callable[..., Any]) -> str:
    # A `partial` keeps its function in `func`.
    function = getattr(step, "func", step)
    return str(getattr(function, "__module__", "")).partition(".")[0]
