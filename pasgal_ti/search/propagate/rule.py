"""A user's rule as kernels take it."""

import json
import math
from typing import Any

from ...runtime import Bundle, ti
from .operations import OPERATIONS, size_of
from .translation import quoted, translated


class Rule(Bundle):
    """A rule's steps, which are compiled in, and its numbers, which are passed at each launch.

    A search only ever lowers its labels. To keep the greatest value, a label is the value negated.
    """

    steps: str
    numbers: tuple[float, ...]
    negates: bool

    @staticmethod
    def of(function: Any, inputs: int, keep: str) -> "Rule":
        """`inputs` counts the tail's value too. The function's numbers are read now."""
        if keep not in ("min", "max"):
            raise ValueError(f"keep must be 'min' or 'max', not {keep!r}")
        translation = translated(function, inputs)
        return Rule(json.dumps(translation.steps), tuple(translation.numbers), keep == "max")

    @property
    def size(self) -> int:
        return sum(size_of(name) for name, _, _ in json.loads(self.steps))

    def turned(self, value: Any) -> Any:
        """Return the label of a value, or the value of a label."""
        return -value if self.negates else value

    def after(self, label: Any, *numbers: Any) -> Any:
        """In a kernel, return the label at an edge's head. It is NaN where Python would raise."""
        given = {"input": (self.turned(label), *numbers), "number": self.numbers}
        values: list[Any] = []
        failed: Any = False
        for name, places, guard in json.loads(self.steps):
            if name in given:
                values.append(_held(given[name][places[0]]))
                continue
            operation = OPERATIONS[name]
            operands = [values[place] for place in places]
            values.append(_held(operation.in_kernel(*operands)))
            if (fails := operation.fails(values[-1], *operands)) is not False:
                failed = ti.lang.impl.expr_init((fails & (values[guard] != 0)) | failed)
        result = self.turned(values[-1])
        return result if failed is False else ti.select(failed, math.nan, result)


def _held(expression: Any) -> Any:
    """Give an expression a variable, since it would be worked out again at each use."""
    return ti.lang.impl.expr_init(ti.cast(expression, ti.f64))


def outcome_of(function: Any, *inputs: float) -> str:
    """Say what the rule does with these inputs. Its steps run in floats, so none takes long."""
    translation = translated(function, len(inputs))
    given = {"input": inputs, "number": translation.numbers}
    values: list[float] = []
    for (name, places, guard), line in zip(translation.steps, translation.lines, strict=True):
        if name in given:
            values.append(given[name][places[0]])
        elif not values[guard]:
            values.append(0.0)
        else:
            try:
                values.append(float(OPERATIONS[name].in_python(*(values[at] for at in places))))
            except (ArithmeticError, ValueError) as error:
                return f"raises {type(error).__name__} ({error}) in {quoted(function, line)}"
    return "gives NaN" if math.isnan(values[-1]) else f"gives {values[-1]}"
