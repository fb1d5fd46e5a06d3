"""One way to solve one problem."""

import importlib.util
import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ..graph import Graph
from ..graph.inner import cached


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
        docs/extending.md lists each problem's arguments, and the form of its answer.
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
        return graph if self.prepare is None else cached(graph, self.prepare)

    def _checked(self, options: Mapping[str, Any]) -> dict[str, Any]:
        known = {option.name: option for option in self.options}
        for name in options.keys() - known.keys():
            offer = f"it has {', '.join(known)}" if known else "it has none"
            raise ValueError(f"{self.problem} method {self.name!r} has no option {name!r}; {offer}")
        return {name: known[name]._checked(v) for name, v in options.items() if v is not None}
