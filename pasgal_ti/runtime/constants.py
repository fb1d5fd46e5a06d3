"""The values that a kernel from another package reads from globals, closures and classes.

They are compiled in. So they belong to the kernel's key, and the compiler's process, which imports
each module afresh, is given those that the program has. Our own are covered by `sources`.
"""

import functools
import inspect
import pickle
import sys
import types
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from .errors import CompilerError
from .patching import patched
from .shapes import Blueprint

_OURS = {"pasgal_ti", "pasgal_ti_baselines"}
_FIXED = {"numpy", "taichi", "quadrants", *sys.stdlib_module_names}
_ABSENT = object()
Names = tuple[str, ...]


@dataclass(frozen=True)
class Constants:
    # Each value stands under the path by which it was found: as a pickle, or else as a description.
    values: tuple[tuple[str, bytes | str], ...] = ()
    # These modules define the functions and classes on those paths.
    modules: frozenset[str] = frozenset()

    @staticmethod
    def of(blueprint: Blueprint) -> "Constants":
        values, modules = [], set()
        for path, owner, name in _places(blueprint):
            if (value := _value_at(owner, name)) is not _ABSENT:
                values.append((path, _stored(value)))
                if inspect.isfunction(value) and _is_foreign(value.__module__):
                    modules.add(value.__module__)
        return Constants(tuple(values), frozenset(modules))

    @contextmanager
    def in_force(self, blueprint: Blueprint) -> Iterator[None]:
        """Give this process the values of the one that asks, for a while."""
        wanted = dict(self.values)
        with ExitStack() as stack:
            for path, owner, name in _places(blueprint):
                if isinstance(stored := wanted.get(path), bytes):
                    stack.enter_context(patched(owner, **{name: pickle.loads(stored)}))
            found = dict(Constants.of(blueprint).values)
            for path, stored in wanted.items():
                if isinstance(stored, str) and found.get(path) != stored:
                    raise CompilerError(f"{path} was set to something that cannot be pickled")
            yield


def reads_any(blueprint: Blueprint) -> bool:
    return any(map(_is_foreign, blueprint.modules))


def _is_foreign(module: str | None) -> bool:
    package = (module or "builtins").partition(".")[0]
    return package not in _OURS and package not in _FIXED


def _places(blueprint: Blueprint) -> Iterator[tuple[str, Any, str]]:
    """Each attribute that the kernel may read, with its path. The caller may set it meanwhile."""
    pending: list[tuple[str, Any, Names]]
    pending = [
        (f"{each.__module__}.{each.__qualname__}", each, ()) for each in blueprint.compiled_in
    ]
    seen: dict[tuple[int, Names], Any] = {}
    for path, value, names in pending:
        key = id(value), () if callable(value) else names
        if key in seen:
            continue
        seen[key] = value
        pending += [(f"{path}[{i}]", part, names) for i, part in enumerate(_parts_of(value))]
        for i, (owner, name, further) in enumerate(_attributes_of(value, names)):
            inner = f"{path}.{i if isinstance(owner, types.CellType) else name}"
            yield inner, owner, name
            if (found := _value_at(owner, name)) is not _ABSENT:
                pending.append((inner, found, further))


def _parts_of(value: Any) -> list[Any]:
    """What may lead to more constants, and is no attribute that a program would set."""
    if isinstance(value, type):
        return list(value.__bases__)
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, (types.FunctionType, staticmethod, classmethod)):
        return [getattr(value, "__wrapped__", None)]
    if isinstance(value, (tuple, list, dict)):
        return list(filter(callable, value.values() if isinstance(value, dict) else value))
    return [type(value)]


def _attributes_of(value: Any, names: Names) -> list[tuple[Any, str, Names]]:
    """The attributes that may be read, each with the names that may be asked of it in turn."""
    if isinstance(value, type):
        own = vars(value) if _is_foreign(value.__module__) else ()
        return [(value, name, names) for name in own if not name.startswith("__")]
    if isinstance(value, types.FunctionType):
        if not _is_foreign(home := value.__globals__.get("__name__")):
            return []
        used = _names_in(value.__code__)
        found: list[tuple[Any, str]] = [(sys.modules[str(home)], name) for name in used]
        found += [(cell, "cell_contents") for cell in value.__closure__ or ()]
        return [(owner, name, used) for owner, name in [*found, (value, "__defaults__")]]
    if isinstance(value, types.ModuleType) and value.__name__.partition(".")[0] in _FIXED:
        return []
    return [(value, name, names) for name in names if hasattr(value, "__dict__")]


@functools.cache
def _names_in(code: types.CodeType) -> Names:
    inner = [_names_in(each) for each in code.co_consts if isinstance(each, types.CodeType)]
    return tuple(sorted(set(code.co_names).union(*inner)))


def _value_at(owner: Any, name: str) -> Any:
    if isinstance(owner, (types.CellType, types.FunctionType)):
        return getattr(owner, name)
    return vars(owner).get(name, _ABSENT)


def _stored(value: Any) -> bytes | str:
    if isinstance(value, types.ModuleType):
        return value.__name__
    try:
        return pickle.dumps(value)
    except (pickle.PicklingError, AttributeError, TypeError):
        code = getattr(inspect.unwrap(value), "__code__", None)
        return f"{type(value).__qualname__} {code and (code.co_name, code.co_firstlineno)}"
