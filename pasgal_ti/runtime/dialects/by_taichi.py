"""The `Dialect` of Taichi."""

import functools
import inspect
import textwrap
import types
from collections.abc import Callable
from typing import Any

import taichi as ti

JOINS_LANES = True
inlinable = ti.lang.kernel_impl.Func
element_type = ti.lang.util.to_taichi_type


def declared_scalar(element: Any, name: str) -> Any:
    return ti.lang.kernel_arguments.decl_scalar_arg(element, name, 0)


def adjust_tracer(position: Callable[[Any, Any], str]) -> None:
    # This lets a kernel give an array a local name.
    ti.lang.any_array.AnyArray._data_oriented = True
    # Most of tracing would go into finding source and quoting it for error messages.
    ti.lang.ast.ast_transformer_utils.ASTTransformerContext.get_pos_info = position
    vars(ti.lang.kernel_impl).update(
        getsourcelines=functools.cache(inspect.getsourcelines),
        getsourcefile=lambda function: function.__code__.co_filename,
        textwrap=types.SimpleNamespace(
            fill=lambda line, **_: line.rstrip(), dedent=textwrap.dedent
        ),
        _inside_class=lambda **_: False,
    )


def tracing_state(current: Any, target: Any) -> dict[str, Any]:
    return {"current_kernel": current, "compiling_callable": target}


def dump(program: Any, kernel: Any) -> None:
    builder = program.make_aot_module_builder(ti.cpu, [])
    builder.add("kernel", kernel)
    builder.dump(".", "")
