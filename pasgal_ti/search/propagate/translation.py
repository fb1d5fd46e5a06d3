"""From a Python function to a list of steps without branches.

The function's bytecode is read, and never run. So it needs no source, as in a notebook or at a
prompt, and has no effects. All its jumps lead forward, so one pass can follow every branch. Where
two branches meet, each variable becomes a choice between its two values.
"""

import dis
import inspect
import linecache
import numbers
import re
import types
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from itertools import zip_longest
from typing import Any, NamedTuple, NoReturn

import numpy as np

from .operations import CALLS, OPERATORS, size_of

# Compiling takes longer with each step, since a search has many copies of the rule.
MOST_STEPS = 500
# The step of this number is always true.
ALWAYS = 0

_NAMES = {operation.in_python: name for name, operation in CALLS.items()}
_WITHOUT_EFFECT = {
    *("RESUME", "NOP", "NOT_TAKEN", "EXTENDED_ARG", "COPY_FREE_VARS"),
    *("PUSH_NULL", "PRECALL", "TO_BOOL"),
}
# Python 3.10 has an instruction for each operator.
_SYMBOLS = {
    **{"ADD": "+", "SUBTRACT": "-", "MULTIPLY": "*", "POWER": "**"},
    **{"TRUE_DIVIDE": "/", "FLOOR_DIVIDE": "//", "MODULO": "%"},
}
_ROTATIONS = {"ROT_TWO": 2, "ROT_THREE": 3}
_ALLOWED = (
    "A rule may use numbers, arithmetic, comparisons, if, min, max, abs and the usual functions "
    "of math"
)


class Step(NamedTuple):
    """An operation on the results of earlier steps, or an "input" or a "number" by its place."""

    name: str
    operands: tuple[int, ...]
    # Python runs the step, and so may raise in it, only if the step of this number is true.
    guard: int


@dataclass(frozen=True)
class Translation:
    """The last step gives the result. `lines` has the line of the source for each step."""

    steps: list[Step]
    numbers: list[float]
    lines: list[int]


@dataclass
class _Branch:
    """What holds on one way through the function. An `int` stands for the result of that step."""

    guard: int
    stack: list[Any]
    variables: dict[str, Any]


def translated(rule: Any, inputs: int) -> Translation:
    """Raises TypeError, with its line, for whatever a rule may not use."""
    if not isinstance(rule, types.FunctionType):
        raise TypeError(f"the rule must be a plain Python function or lambda, not {rule!r}")
    return _Translator(rule).translate(inputs)


def quoted(rule: types.FunctionType, line: int) -> str:
    """Name a line of the rule, with its text if that can be found."""
    text = linecache.getline(rule.__code__.co_filename, line).strip()
    return f"line {line} of {rule.__code__.co_filename}" + (f" ({text})" if text else "")


@lru_cache(64)
def _instructions(code: types.CodeType) -> list[dis.Instruction]:
    return list(dis.get_instructions(code))


class _Translator:
    def __init__(self, rule: types.FunctionType) -> None:
        self.rule = rule
        self.line = rule.__code__.co_firstlineno
        self.result = Translation([], [], [])
        self.size = 0
        # These are the branches that have yet to arrive at each later instruction.
        self.arriving: dict[int, list[_Branch]] = defaultdict(list)
        self.returned: list[_Branch] = []

    def translate(self, inputs: int) -> Translation:
        self.number(1)
        branch: _Branch | None = _Branch(ALWAYS, [], self.parameters(inputs))
        lines = dict(dis.findlinestarts(self.rule.__code__))
        instructions = _instructions(self.rule.__code__)
        for instruction, following in zip_longest(instructions, instructions[1:]):
            self.line = lines.get(instruction.offset) or self.line
            if following and following.opname == "IMPORT_NAME":
                self.refuse("an import, which belongs above the rule")
            branches = [*self.arriving.pop(instruction.offset, ()), *filter(None, [branch])]
            if branches:
                branch = self.follow(instruction, reduce(self.joined, branches))
            elif instruction.opname == "PUSH_EXC_INFO":
                self.refuse("try")
        [value] = reduce(self.joined, self.returned).stack
        self.step("if", ALWAYS, value, value)
        return self.result

    def parameters(self, inputs: int) -> dict[str, Any]:
        signature = inspect.signature(self.rule, follow_wrapped=False)
        if self.rule.__code__.co_flags & (inspect.CO_VARARGS | inspect.CO_VARKEYWORDS):
            self.refuse("a starred parameter")
        try:
            given = signature.bind(*range(inputs)).arguments
        except TypeError:
            raise TypeError(
                f"the rule in {quoted(self.rule, self.line)} takes {signature}, but is given the "
                f"tail's value and {inputs - 1} more"
            ) from None
        return {
            name: self.step("input", given[name])
            if name in given
            else self.taken(own.default, name)
            for name, own in signature.parameters.items()
        }

    def follow(self, instruction: dis.Instruction, branch: _Branch) -> _Branch | None:
        """Translate one instruction. Return the branch that goes on to the next, if any does."""
        name = instruction.opname
        if "JUMP" in name:
            return self.jump(instruction, branch)
        if name.startswith("RETURN_") and name != "RETURN_GENERATOR":
            if name == "RETURN_CONST":
                branch.stack.append(self.taken(instruction.argval, instruction.argrepr))
            self.returned.append(_Branch(branch.guard, self.popped(branch, 1), {}))
            return None
        if name.startswith(("LOAD_FAST", "STORE_FAST")):
            self.use_variables(instruction, branch)
        elif name.startswith("LOAD_"):
            branch.stack.append(self.loaded(instruction, branch))
        elif name in ("CALL", "CALL_FUNCTION", "CALL_METHOD"):
            operands = self.popped(branch, instruction.argval)
            branch.stack.append(self.call(branch.stack.pop(), operands, branch.guard))
        elif name not in _WITHOUT_EFFECT and not _rearranged(branch.stack, instruction):
            self.operate(instruction, branch)
        return branch

    def jump(self, instruction: dis.Instruction, branch: _Branch) -> _Branch | None:
        name, target = instruction.opname, instruction.argval
        if target <= instruction.offset:
            self.refuse("a loop")
        if name in ("JUMP_FORWARD", "JUMP_ABSOLUTE"):
            self.arriving[target].append(branch)
            return None
        if "TRUE" not in name and "FALSE" not in name:
            self.refuse("None")
        [test] = self.popped(branch, 1)
        opposite = self.step("not", test)
        jumps, stays = (test, opposite) if "TRUE" in name else (opposite, test)
        stack = [*branch.stack, test] if name.endswith("OR_POP") else [*branch.stack]
        guard = self.step("and", branch.guard, jumps)
        self.arriving[target].append(_Branch(guard, stack, dict(branch.variables)))
        return replace(branch, guard=self.step("and", branch.guard, stays))

    def joined(self, first: _Branch, second: _Branch) -> _Branch:
        def either(one: Any, other: Any) -> Any:
            if one == other:
                return one
            if not (isinstance(one, int) and isinstance(other, int)):
                self.refuse("a choice between things that are not numbers")
            return self.step("if", first.guard, one, other)

        stack = [either(*pair) for pair in zip(first.stack, second.stack, strict=True)]
        variables = {
            name: either(value, second.variables[name])
            for name, value in first.variables.items()
            if name in second.variables
        }
        return _Branch(self.step("or", first.guard, second.guard), stack, variables)

    def use_variables(self, instruction: dis.Instruction, branch: _Branch) -> None:
        """From Python 3.13 on, one instruction may load or store two."""
        names = instruction.argval
        actions = re.findall("LOAD|STORE", instruction.opname)
        for action, name in zip(actions, [names] if len(actions) == 1 else names, strict=True):
            if action == "STORE":
                branch.variables[name] = branch.stack.pop()
            elif name in branch.variables:
                branch.stack.append(branch.variables[name])
            else:
                self.refuse(f"{name}, which may have no value there")

    def loaded(self, instruction: dis.Instruction, branch: _Branch) -> Any:
        kind, name = instruction.opname, instruction.argval
        if kind in ("LOAD_CONST", "LOAD_SMALL_INT"):
            return self.taken(name, repr(name))
        if kind == "LOAD_GLOBAL":
            rule: Any = self.rule  # Not all stubs know of `__builtins__`.
            known = rule.__globals__ if name in rule.__globals__ else rule.__builtins__
        elif kind == "LOAD_DEREF":
            known = _closure_of(self.rule)
        elif kind in ("LOAD_ATTR", "LOAD_METHOD") and inspect.ismodule(branch.stack[-1]):
            known = vars(branch.stack.pop())
        else:
            self.refuse(instruction.argrepr or "this statement")
        if name not in known:
            self.refuse(f"{name}, which is not defined")
        return self.taken(known[name], name)

    def taken(self, value: Any, name: str) -> Any:
        """Return what stands for a value from outside: a step, a module, or a function's name."""
        if isinstance(value, (numbers.Real, np.bool_)):
            try:
                return self.number(float(value))
            except OverflowError:
                self.refuse("a number that is too large for a float")
        if isinstance(value, types.BuiltinFunctionType) and value in _NAMES:
            return _NAMES[value]
        if value is None:
            self.refuse("None, or ends without a return")
        return value if inspect.ismodule(value) else self.refuse(name)

    def call(self, name: Any, operands: list[int], guard: int) -> int:
        if not isinstance(name, str):
            self.refuse("a call of something that is no function")
        if name in ("min", "max") and len(operands) > 1:
            return reduce(lambda first, second: self.step(name, first, second), operands)
        if name == "log" and len(operands) == 2:
            logarithms = [self.step(name, operand, guard=guard) for operand in operands]
            return self.step("/", *logarithms, guard=guard)
        if len(operands) != CALLS[name].operands:
            self.refuse(f"{name} with {len(operands)} arguments")
        return self.step(name, *operands, guard=guard)

    def operate(self, instruction: dis.Instruction, branch: _Branch) -> None:
        name = _operator_of(instruction)
        if name == "positive":
            branch.stack += self.popped(branch, 1)
        elif name in OPERATORS:
            operands = self.popped(branch, OPERATORS[name].operands)
            branch.stack.append(self.step(name, *operands, guard=branch.guard))
        else:
            self.refuse(name)

    def popped(self, branch: _Branch, count: int) -> list[int]:
        values = [branch.stack.pop() for _ in range(count)][::-1]
        if not all(isinstance(value, int) for value in values):
            self.refuse("a function or a module as a number")
        return values

    def number(self, value: float) -> int:
        self.result.numbers.append(float(value))
        return self.step("number", len(self.result.numbers) - 1)

    def step(self, name: str, *operands: int, guard: int = ALWAYS) -> int:
        self.size += size_of(name)
        if self.size > MOST_STEPS:
            self.refuse(f"more than {MOST_STEPS} steps")
        self.result.steps.append(Step(name, operands, guard))
        self.result.lines.append(self.line)
        return len(self.result.steps) - 1

    def refuse(self, what: str) -> NoReturn:
        raise TypeError(f"in {quoted(self.rule, self.line)}, the rule uses {what}. {_ALLOWED}")


def _closure_of(rule: types.FunctionType) -> dict[str, Any]:
    known = {}
    for name, cell in zip(rule.__code__.co_freevars, rule.__closure__ or (), strict=True):
        with suppress(ValueError):  # The variable has no value yet.
            known[name] = cell.cell_contents
    return known


def _rearranged(stack: list[Any], instruction: dis.Instruction) -> bool:
    """Carry out an instruction that only moves values, and return whether it is one."""
    name, depth = instruction.opname, instruction.arg or 1
    if name == "POP_TOP":
        stack.pop()
    elif name in ("COPY", "DUP_TOP"):
        stack.append(stack[-depth])
    elif name == "SWAP":
        stack[-1], stack[-depth] = stack[-depth], stack[-1]
    elif name in _ROTATIONS:
        stack.insert(len(stack) - _ROTATIONS[name], stack.pop())
    else:
        return False
    return True


def _operator_of(instruction: dis.Instruction) -> str:
    """Return the name of the instruction's operator, or else words for what it does."""
    name = instruction.opname
    if name == "COMPARE_OP":
        return str(instruction.argval)
    if name == "BINARY_OP":
        return instruction.argrepr.removesuffix("=")
    if "UNARY_POSITIVE" in instruction.argrepr:
        return "positive"
    kind, _, rest = name.partition("_")
    if kind == "UNARY":
        return rest.lower()
    if kind in ("BINARY", "INPLACE") and rest in _SYMBOLS:
        return _SYMBOLS[rest]
    return "a loop" if name == "GET_ITER" else f"the instruction {name}"
