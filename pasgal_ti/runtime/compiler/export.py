"""Machine code for a blueprint, from Taichi's LLVM IR by llvmlite.

That IR is one C function. It takes Taichi's context, of which it reads only the
address of the arguments and the number of the worker. So it runs without Taichi.
"""

import os
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import machine
from ..c_math import FUNCTIONS, with_c_functions
from ..dialects import dialect
from ..errors import CompilerError
from ..language import taichi, ti
from ..prefetching import with_prefetches
from ..shapes import Blueprint, Parameter
from .tracing import new_function, new_kernel, program, settings_for, trace_body

_WORKER = Parameter("int32")
_BODY_APART = re.compile(r'^define [^\n]*@"?body_.*?^}', re.MULTILINE | re.DOTALL)
_BLOCK = 1 << 16  # A full disk may still take a few bytes.
# Every Python process has these. A call of anything else would abort the one that loads it.
_C_LIBRARY = {"exp", "log", "pow", "sqrt", "atan2", "fmod", *FUNCTIONS}


@dataclass(frozen=True)
class Exporter:
    # These are the fields of Taichi's context that a launch fills in, as this LLVM spells them.
    provided: set[str]

    def machine_code(self, ir: str, name: str) -> bytes:
        """An object file in which the kernel is the function `name`."""
        if not context_fields(ir) <= self.provided:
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
        if not dialect().JOINS_LANES and "insertelement" in ir:
            machine.vectorise(module)
        return machine.emitted(module)


def context_fields(ir: str) -> set[str]:
    """The indices by which a kernel reaches into its context, but for those of the first field."""
    context = "%context"
    # LLVM leaves a very long body apart. The kernel then only hands it a copy of its context.
    if body := _BODY_APART.search(ir):
        ir, context = body[0], "%0"
    indices = re.findall(rf"getelementptr .* {context}((?:, i\d+ \d+)+)", ir)
    return {each for each in indices if not each.endswith(" 0")}


def ir_of(blueprint: Blueprint) -> str:
    with settings_for(blueprint), tempfile.TemporaryDirectory() as folder:
        kernel = _kernel_for(blueprint)
        # Taichi reads a path in the local code page, which may lack the letters of this one.
        home = os.getcwd()
        os.chdir(folder)
        try:
            dialect().dump(program(), kernel)
        finally:
            os.chdir(home)
        ir = _whole_dump(Path(folder))
    # On Windows the IR has options for a linker, which end the process in LLVM's ELF writer.
    ir = re.sub(r"(?m)^!llvm\.linker\.options = .*$", "", ir)
    return with_c_functions(with_prefetches(ir))


def _whole_dump(folder: Path) -> str:
    """Taichi ignores a write that fails. If one did, there is no room for ours either."""
    path = next(folder.glob("*.ll"), folder / "absent.ll")
    try:
        ir = path.read_bytes() if path.exists() else b""
        with path.open("ab") as file:
            file.write(bytes(_BLOCK))
    except OSError as error:
        raise CompilerError(
            f"it cannot write to the temporary folder {folder.parent}: {error.strerror}; "
            "TMPDIR can name another"
        ) from None
    return ir.decode().replace("\r\n", "\n")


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
