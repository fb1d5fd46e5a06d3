"""Making a Taichi kernel of a blueprint.

This goes below `ti.kernel`, whose parameters are fixed by a function's source. Ours come from the
bundles of a launch, and can be more than the 64 that it allows.
"""

import functools
import itertools
import types
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from .. import checks, memory
from ..dialects import dialect
from ..language import taichi, ti
from ..patching import patched
from ..shapes import Blueprint, LongParameter, Parameter, with_leaves
from ..threads import get_num_threads, usable_cpus
from ..wide import LongArray, build_range_for

# Taichi reserves a gigabyte of addresses and LLVM takes more. Running out there would abort.
_ADDRESS_SPACE = 1400 << 20
_serials = itertools.count()


@functools.cache
def program() -> Any:
    """Start Taichi, with the settings that kernels are written for."""
    if (left := memory.address_space()) < _ADDRESS_SPACE:
        raise MemoryError(
            f"Taichi reserves {memory.spell(_ADDRESS_SPACE)} of memory addresses, and the "
            f"process's limit (ulimit -v or -d) leaves {memory.spell(left)}"
        )
    with patched(taichi().lang.misc, print=lambda *_: None):
        ti.init(
            arch=ti.cpu,
            cpu_max_num_threads=max(get_num_threads(), usable_cpus()) if checks.bounds else 1,
            default_fp=ti.f64,
            default_ip=ti.i32,
            short_circuit_operators=True,
            fast_math=False,
            debug=checks.bounds,
            offline_cache=False,
            log_level="error",
            # LLVM does the work of these passes afterwards, and more quickly.
            advanced_optimization=False,
            cfg_optimization=False,
            cache_loop_invariant_global_vars=False,
            make_cpu_multithreading_loop=False,
        )
    dialect().adjust_tracer(_position)
    return ti.lang.impl.get_runtime().prog


def _position(context: Any, node: Any) -> str:
    return f'File "{context.file}", line {node.lineno + context.lineno_offset}\n'


@contextmanager
def settings_for(blueprint: Blueprint) -> Iterator[None]:
    """What must hold while this kernel is traced and compiled."""
    has_vectors = any(parameter.lanes for parameter in blueprint.parameters)
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Taichi takes our lazy funcs for plain Python.
        stack.enter_context(patched(program().config(), real_matrix_scalarize=not has_vectors))
        if checks.bounds:  # In debug mode, Taichi would also report each wrap-around in a hash.
            stack.enter_context(patched(program().config(), debug=False))
        if blueprint.has_long_array:
            builders = ti.lang.ast.ast_transformer.ASTTransformer
            stack.enter_context(patched(builders, build_range_for=build_range_for))
        yield


def new_kernel(parameters: list[Parameter], trace: Callable[[Any, list[Any]], None]) -> Any:
    """A kernel whose body `trace` emits, given the kernel and a symbol for each parameter."""

    def trace_kernel(kernel: Any) -> None:
        with _tracing(kernel, parameters) as symbols:
            trace(kernel, symbols)

    no_gradients = taichi()._lib.core.AutodiffMode.NONE
    return program().create_kernel(trace_kernel, f"kernel{next(_serials)}", no_gradients)


def new_function(parameters: list[Parameter], trace: Callable[[list[Any]], None]) -> Any:
    """A function that is compiled apart, and not inlined as a `func` is."""

    def trace_function() -> None:
        with _tracing(function, parameters) as symbols:
            trace(symbols)

    serial = next(_serials)
    function = program().create_function(taichi()._lib.core.FunctionKey("body", -1, serial))
    # Only with this on does the body enter the key under which Taichi remembers a kernel.
    with patched(program().config(), offline_cache=True):
        function.set_function_body(trace_function)
    return function


def trace_body(blueprint: Blueprint, symbols: list[Any], worker: Any) -> None:
    """Emit the blueprint's body, with `symbols` in the places of its parameters."""
    unused = iter(symbols)

    def symbol_for(leaf: Any) -> Any:
        if isinstance(leaf, LongParameter):
            return LongArray(next(unused), next(unused))
        return next(unused) if isinstance(leaf, Parameter) else leaf

    blueprint.body(*with_leaves(blueprint.arguments, symbol_for), worker)


@contextmanager
def _tracing(target: Any, parameters: list[Parameter]) -> Iterator[list[Any]]:
    runtime = ti.lang.impl.get_runtime()
    no_gradients = taichi()._lib.core.AutodiffMode.NONE
    current = types.SimpleNamespace(ast_builder=target.ast_builder, autodiff_mode=no_gradients)
    with (
        patched(runtime, inside_kernel=True, **dialect().tracing_state(current, target)),
        runtime.src_info_guard(""),
    ):
        target.finalize_rets()
        symbols = [_declared(parameter, f"a{slot}") for slot, parameter in enumerate(parameters)]
        target.finalize_params()
        yield symbols


def _declared(parameter: Parameter, name: str) -> Any:
    dtype = np.dtype(parameter.dtype)
    element = dialect().element_type(dtype)
    if not parameter.axes:
        return dialect().declared_scalar(element, name)
    if parameter.lanes:
        element = ti.types.vector(parameter.lanes, element).tensor_type
    unclamped = taichi()._lib.core.BoundaryMode.UNSAFE
    declare = ti.lang.kernel_arguments.decl_ndarray_arg
    array = declare(element, parameter.axes, name, False, unclamped)
    array.dtype, array.lanes = dtype, parameter.lanes
    return array
