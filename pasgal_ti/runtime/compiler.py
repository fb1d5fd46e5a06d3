"""Compiling a func for the shape of its arguments, and launching it on a team of workers.

This goes below `ti.kernel`, for three reasons: bundles of arrays as arguments, a launch at a
fraction of the usual cost, and our own compiler settings even in a runtime that a host started.
"""

import functools
import inspect
import itertools
import textwrap
import types
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from . import checks, meter
from .language import Bundle, func, ti
from .memory import INDEX_LIMIT, require_indexable
from .startup import lock, patched, runtime, taichi
from .vectors import Vectors
from .wide import GROUP, LongArray, build_range_for, is_long

# Taichi gives no thread fewer than 512 iterations under its default settings.
_STRIDE = 512
_SCALARS = {int: "i32", np.int32: "i32", np.int64: "i64", float: "f64", np.float64: "f64"}

_compiled: dict[Hashable, tuple[Any, Any]] = {}
_compiled_in: object = None
_runtimes = 0  # that kernels were compiled in; a fork or a host's `ti.init` makes another
_serials = itertools.count()
_QUICK_SOURCES = {
    "getsourcelines": functools.cache(inspect.getsourcelines),
    "getsourcefile": lambda function: function.__code__.co_filename,
    "textwrap": types.SimpleNamespace(fill=lambda line, **_: line.rstrip(), dedent=textwrap.dedent),
}


ALONE = None
"""In place of a number of workers: just one, on the caller's own thread, which wakes no other."""


def launch(body: Callable[..., None], workers: int | None, *arguments: Any) -> None:
    """Run `body(*arguments, worker)` for each worker, at once as far as the pool allows."""
    with lock:
        live = runtime()
        live.prog.launch_kernel(*_bound(live, (body, workers, arguments)))


class Launcher:
    """A launch to repeat with the very same arguments, at a fifth of the cost."""

    def __init__(self, body: Callable[..., None], workers: int | None, *arguments: Any) -> None:
        self._everything = body, workers, arguments
        self._serial, self._bound = -1, ()

    def __call__(self) -> None:
        with lock:
            live = runtime()
            if live is not _compiled_in or self._serial != _runtimes:
                self._bound, self._serial = _bound(live, self._everything), _runtimes
            live.prog.launch_kernel(*self._bound)


def _bound(live: Any, everything: tuple[Any, ...]) -> Any:
    """The compiled kernel, and a context that holds its arguments."""
    global _compiled_in, _runtimes
    values: list[Any] = []
    shape = _flatten(everything, values)
    if live is not _compiled_in:
        _compiled.clear()
        _compiled_in, _runtimes = live, _runtimes + 1
    if (found := _compiled.get(shape)) is None:
        found = _compiled[shape] = _compile(live, everything, values)
    kernel, binary = found
    context = kernel.make_launch_context()
    for slot, value in enumerate(values):
        if isinstance(value, np.ndarray):
            address, extents = value.ctypes.data, value.shape
            if type(value) is Vectors:
                assert address % value.strides[0] == 0 or not value.size
                extents = extents[:1]
            if value.size > INDEX_LIMIT or checks.wide:
                extents = (-(-value.size // GROUP),) if is_long(value) else extents
                count = extents[0] if value.ndim == 1 else value.size
                require_indexable(count, "elements in one array")
            assert value.flags.c_contiguous
            context.set_arg_external_array_with_shape((slot,), address, value.nbytes, extents, 0)
        elif isinstance(value, float):
            context.set_arg_float((slot,), value)
        else:
            context.set_arg_int((slot,), int(value))
    return binary, context


@func
def _on_each_worker(call: Callable[[int], None], workers: int) -> None:
    ti.loop_config(block_dim=_STRIDE)
    for step in range(workers * _STRIDE):
        if step % _STRIDE == 0:
            call(step // _STRIDE)


@func
def _on_this_thread(call: Callable[[int], None]) -> None:
    ti.loop_config(serialize=True)
    for worker in range(1):  # inside a loop, no loop of an inlined body is made parallel
        call(worker)


def _flatten(value: Any, values: list[Any]) -> Hashable:
    """Collect the run-time values in `value`, and return all that the compiled code depends on."""
    if scalar := _SCALARS.get(type(value)):
        values.append(value)
        return scalar
    if isinstance(value, np.ndarray):
        values.append(value)
        if is_long(value):
            size = np.int64(value.size) if value.size > INDEX_LIMIT else value.size
            return value.dtype, LongArray, _flatten(size, values)
        return value.dtype, value.shape[1:] if type(value) is Vectors else value.ndim

    if isinstance(value, Bundle):
        return type(value), *[_flatten(field, values) for field in vars(value).values()]
    if isinstance(value, tuple):
        return tuple([_flatten(item, values) for item in value])
    assert value is None or isinstance(value, bool) or callable(value), value
    return value


def _substitute(value: Any, symbols: Iterator[Any]) -> Any:
    """Rebuild `value` with a kernel parameter in the place of each run-time value."""
    if isinstance(value, np.ndarray) and is_long(value):
        return LongArray(next(symbols), next(symbols))
    if isinstance(value, np.ndarray) or type(value) in _SCALARS:
        return next(symbols)
    if isinstance(value, Bundle):
        copy = object.__new__(type(value))
        vars(copy).update({name: _substitute(f, symbols) for name, f in vars(value).items()})
        return copy
    if isinstance(value, tuple):
        return tuple(_substitute(item, symbols) for item in value)
    return value


def _lanes_of(array: Any) -> int:
    return array.shape[1] if type(array) is Vectors else GROUP * is_long(array)


def _declare(values: Iterable[Any]) -> Iterator[Any]:
    declarations = ti.lang.kernel_arguments
    for slot, value in enumerate(values):
        if isinstance(value, np.ndarray):
            element, axes = ti.lang.util.to_taichi_type(value.dtype), value.ndim
            if lanes := _lanes_of(value):
                element, axes = ti.types.vector(lanes, element).tensor_type, 1
            unchecked = taichi()._lib.core.BoundaryMode.UNSAFE
            yield declarations.decl_ndarray_arg(element, axes, f"a{slot}", False, unchecked)
        else:
            yield declarations.decl_scalar_arg(getattr(ti, _SCALARS[type(value)]), f"a{slot}", 0)


def _compile(live: Any, everything: tuple[Any, ...], values: list[Any]) -> tuple[Any, Any]:
    """Make a kernel that only hands its parameters to a function, which holds the body.

    LLVM cannot tell that a kernel's parameters never change, and reloads each array's address
    after every store. A function gets them on its stack, from where they move into registers.
    """
    core, program = taichi()._lib.core, live.prog
    serial = next(_serials)
    name, forward_only = f"pasgal_{serial}", core.AutodiffMode.NONE

    @contextmanager
    def tracing(target: Any, parameters: list[Any]) -> Iterator[list[Any]]:
        current = types.SimpleNamespace(ast_builder=target.ast_builder, autodiff_mode=forward_only)
        with (
            patched(live, inside_kernel=True, current_kernel=current, compiling_callable=target),
            live.src_info_guard(""),
        ):
            target.finalize_rets()
            symbols = list(_declare(parameters))
            target.finalize_params()
            yield symbols

    def trace_body(symbols: list[Any], worker: Any) -> None:
        body, _, arguments = _substitute(everything, iter(symbols))
        body(*arguments, worker)

    def trace_function() -> None:
        with tracing(function, [*values, 0]) as symbols:
            if not checks.bounds:
                trace_body(symbols, symbols[-1])

    def trace_kernel(kernel: Any) -> None:
        def call(worker: Any) -> None:
            nowhere, passed = core.DebugInfo(""), []
            for symbol, value in zip(symbols, values, strict=True):
                if isinstance(value, np.ndarray):
                    passed += core.get_external_tensor_real_func_args(symbol.ptr, nowhere)
                else:
                    passed.append(symbol)
            group = ti.lang.impl.make_expr_group([*passed, worker])
            kernel.ast_builder().insert_func_call(function, group, nowhere)

        with tracing(kernel, values) as symbols:
            # Taichi checks no bounds inside a function, so with checks on the body is inlined.
            inline = functools.partial(trace_body, symbols)
            if everything[1] is ALONE:
                _on_this_thread(inline if checks.bounds else call)
            else:
                _on_each_worker(inline if checks.bounds else call, symbols[0])

    arrays = [value for value in values if isinstance(value, np.ndarray)]
    with meter.off_the_clock("compiling kernels"), _our_settings(live, arrays):
        function = program.create_function(core.FunctionKey(name, -1, serial))
        # Only with this on does the body enter a kernel's key, which the cache in memory uses too.
        with patched(program.config(), offline_cache=True):
            function.set_function_body(trace_function)
        kernel = program.create_kernel(trace_kernel, name, forward_only)
        binary = program.compile_kernel(program.config(), program.get_device_caps(), kernel)
    # Tracing leaves cycles that hold these closures, and with them the first call's arrays.
    everything, values = (), []
    return kernel, binary


@contextmanager
def _our_settings(live: Any, arrays: list[Any]) -> Iterator[None]:
    widths = {"default_fp": ti.f64, "default_ip": ti.i32}
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Taichi takes our lazy funcs for plain Python
        stack.enter_context(patched(live, short_circuit_operators=True, **widths))
        stack.enter_context(
            patched(
                live.prog.config(),
                **widths,
                advanced_optimization=False,  # slow, and LLVM does the same afterwards
                cfg_optimization=False,
                cache_loop_invariant_global_vars=False,
                check_out_of_bound=checks.bounds,
                debug=False,  # it would report each wrap-around in a hash
                fast_math=False,
                make_cpu_multithreading_loop=False,
                real_matrix_scalarize=not any(map(_lanes_of, arrays)),
            )
        )
        if any(map(is_long, arrays)):
            builders = ti.lang.ast.ast_transformer.ASTTransformer
            stack.enter_context(patched(builders, build_range_for=build_range_for))
        # Lets a kernel give an array a local name.
        stack.enter_context(patched(ti.lang.any_array.AnyArray, _data_oriented=True))
        # Tracing is repeated in every process. Most of it would go into quoting each node's
        # source for an error message, and into finding a func's source again at each call.
        tracer = ti.lang.ast.ast_transformer_utils.ASTTransformerContext
        stack.enter_context(patched(tracer, get_pos_info=_position))
        stack.enter_context(patched(ti.lang.kernel_impl, **_QUICK_SOURCES))
        # Tracing first imports Taichi's matrix functions, each of which would search the stack.
        stack.enter_context(patched(ti.lang.kernel_impl, _inside_class=lambda **_: False))
        yield


def _position(context: Any, node: Any) -> str:
    return f'File "{context.file}", line {node.lineno + context.lineno_offset}\n'
