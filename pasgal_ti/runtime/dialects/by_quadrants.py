"""The `Dialect` of Quadrants."""

import functools
import sys
import textwrap
import types
from collections.abc import Callable
from typing import Any

import quadrants as ti
from quadrants.lang import _func_base, _pruning, _wrap_inspect
from quadrants.lang.ast import ast_transformer, ast_transformer_utils
from quadrants.lang.func import Func

JOINS_LANES = False
inlinable = Func
element_type = ti.lang.util.to_quadrants_type
declared_scalar = ti.lang.kernel_arguments.decl_scalar_arg

_TRACING_PASS = 1  # The pass before it only finds unused parameters, and we leave it out.


def adjust_tracer(position: Callable[[Any, Any], str]) -> None:
    # This lets a kernel give an array a local name.
    ti.lang.any_array.AnyArray._data_oriented = True
    # Most of tracing would go into finding source and quoting it for error messages.
    context = ast_transformer_utils.FuncCompilePassContext
    context.memoized_get_formatted_location_with_source_context = position
    context.get_pos_info = position
    vars(_func_base).update(
        get_source_info_and_src=functools.cache(_wrap_inspect.get_source_info_and_src),
        textwrap=types.SimpleNamespace(
            fill=lambda line, **_: line.rstrip(), dedent=textwrap.dedent
        ),
    )
    # Quadrants takes dataclasses apart by rules of its own, which bundles must escape.
    context.validate_dataclass_is_kernel_argument = lambda *_: None
    ast_transformer.dataclasses = types.SimpleNamespace(is_dataclass=lambda _: False)
    for name, module in list(sys.modules.items()):
        if name.startswith("quadrants.lang"):
            for test in {"is_dataclass_instance", "is_data_oriented"} & vars(module).keys():
                setattr(module, test, lambda _: False)


def tracing_state(current: Any, target: Any) -> dict[str, Any]:
    vars(current).update(
        visited_functions=set(), quadrants_callable=None, runtime=ti.lang.impl.get_runtime()
    )
    context = ast_transformer_utils.KernelCompileContext(current, _pruning.Pruning(None), None)
    context.current_pass = ast_transformer_utils.KernelCompilePassContext(_TRACING_PASS)
    context.pruning.enforce()
    return {"_current_kernel_compile_context": context, "_compiling_callable": target}


def dump(program: Any, kernel: Any) -> None:
    config = program.config()
    # A kernel that equals an earlier one is not compiled or dumped, unless a setting differs.
    config.random_seed += 1
    config.print_kernel_llvm_ir_optimized = True
    program.compile_kernel(config, program.get_device_caps(), kernel)
