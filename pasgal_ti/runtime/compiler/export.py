"""Machine code for a blueprint, by Taichi's ahead-of-time export and llvmlite.

The export is LLVM IR for one C function. It takes Taichi's context, of which it reads only the
address of the arguments and the number of the worker. So it runs without Taichi.
"""

import os
import re
import tempfile
from pathlib import Path
from typing import Any

from .. import machine
from ..errors import CompilerError
from ..language import taichi, ti
from ..prefetching import with_prefetches
from ..shapes import Blueprint, Parameter
from .tracing import new_function, new_kernel, program, settings_for, trace_body

_WORKER = Parameter("int32")
_LLVM_TYPES = {"int32": "i32", "int64": "i64", "float64": "double"}
# Every Python process has these. A call of anything else would abort the one that loads it.
_C_LIBRARY = {"exp", "log", "pow", "sqrt", "sin", "cos", "asin", "atan2", "fmod"}


def machine_code(blueprint: Blueprint, name: str) -> bytes:
    """An object file in which the kernel is the function `name`."""
    ir = with_prefetches(_exported(blueprint))
    _require_layout(ir, blueprint.parameters)
    if re.search(r"= load %struct\.LLVMRuntime", ir):
        raise CompilerError("a kernel needs Taichi's runtime, as `print` and `ti.random` do")
    module = machine.parsed(ir)
    for function in module.functions:
        if function.is_declaration:
            if not function.name.startswith("llvm.") and function.name not in _C_LIBRARY:
                raise CompilerError(f"a kernel calls {function.name}, which a process may lack")
        elif function.name.endswith("_serial"):
            function.name = name
        else:
            function.linkage = "internal"
    if not any(function.name == name for function in module.functions):
        raise CompilerError("Taichi's export has no function for the kernel")
    return machine.emitted(module)


def _exported(blueprint: Blueprint) -> str:
    with settings_for(blueprint), tempfile.TemporaryDirectory() as folder:
        builder = program().make_aot_module_builder(ti.cpu, [])
        builder.add("kernel", _kernel_for(blueprint))
        # Taichi reads a path in the local code page, which may lack the letters of this one.
        home = os.getcwd()
        os.chdir(folder)
        try:
            builder.dump(".", "")
        finally:
            os.chdir(home)
        return Path(folder, "kernel.ll").read_text()


def _kernel_for(blueprint: Blueprint) -> Any:
    """A kernel that only hands its parameters to a function, which holds the body.

    LLVM cannot tell that a kernel's parameters never change, and reloads each array's address
    after every store. A function gets them on its stack, from where they move into registers.
    """
    core, parameters = taichi()._lib.core, blueprint.parameters
    function = new_function(
        [*parameters, _WORKER], lambda symbols: trace_body(blueprint, symbols, symbols[-1])
    )

    def call_function(kernel: Any, symbols: list[Any]) -> None:
        nowhere, passed = core.DebugInfo(""), []
        for symbol, parameter in zip(symbols, parameters, strict=True):
            if parameter.axes:
                passed += core.get_external_tensor_real_func_args(symbol.ptr, nowhere)
            else:
                passed.append(symbol)
        worker = ti.lang.impl.call_internal("linear_thread_idx")
        group = ti.lang.impl.make_expr_group([*passed, worker])
        kernel.ast_builder().insert_func_call(function, group, nowhere)

    return new_kernel(parameters, call_function)


def _require_layout(ir: str, parameters: list[Parameter]) -> None:
    """Check that the kernel reads the structs that `Blueprint.layout` and pool.ll write."""
    fields = [
        f"{{ {{ {', '.join(['i32'] * each.axes)} }}, ptr }}"
        if each.axes
        else _LLVM_TYPES[each.dtype]
        for each in parameters
    ]
    untyped = re.sub(r"(?:<\d+ x \w+>|\[\d+ x \w+\]|[%\w.]+)\*+", "ptr", ir)
    has_context = re.search(r"RuntimeContext[.\d]* = type \{ ptr, ptr, i32, ptr \}", untyped)
    reads_struct = "getelementptr {" in untyped
    has_arguments = f"getelementptr {{ {', '.join(fields)} }}," in untyped
    if not has_context or (reads_struct and not has_arguments):
        raise CompilerError("this Taichi lays out a kernel's arguments in an unknown way")
