"""Machine code for this processor, by llvmlite: making it from LLVM IR, and loading it."""

import ctypes
import functools
import sys
from typing import Any

from ..lazy import importing
from . import memory

# LLVM's library is large, and under a cap on addresses it may load and then abort.
_ADDRESS_SPACE = 256 << 20
if (_left := memory.address_space()) < _ADDRESS_SPACE:
    raise MemoryError(
        f"loading kernels needs {memory.spell(_ADDRESS_SPACE)} of memory addresses, and the "
        f"process's limit (ulimit -v or -d) leaves {memory.spell(_left)}"
    )

import llvmlite.binding as llvm  # noqa: E402

# A fork waits for this lock, so no child inherits an engine that is halfway through a change.
_lock = importing


@functools.cache
def description() -> str:
    """All that decides whether machine code runs here."""
    with _lock:
        return f"{llvm.get_process_triple()} {llvm.get_host_cpu_name()} {_features()}"


def parsed(ir: str) -> Any:
    with _lock:
        return llvm.parse_assembly(ir)


def vectorise(module: Any) -> None:
    """Optimise a parsed module, and join what it does lane by lane into steps on whole vectors."""
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    tuning.slp_vectorization = True
    tuning.loop_vectorization = tuning.loop_unrolling = False
    with _lock:
        target = _target_machine()
        passes = llvm.create_pass_builder(target, tuning)
        passes.getModulePassManager().run(module, passes)


def emitted(module: Any) -> bytes:
    """An object file with the machine code of a parsed module."""
    with _lock:
        return _target_machine().emit_object(module)


def load(code: bytes, *symbols: str) -> list[int]:
    """Link an object file into this process for good, and return the addresses of `symbols`."""
    with _lock:
        engine = _engine()
        if not engine.get_function_address(symbols[0]):
            engine.add_object_file(llvm.ObjectFileRef.from_data(code))
            engine.finalize_object()
        return [engine.get_function_address(symbol) for symbol in symbols]


def _features() -> str:
    try:
        return llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system; the processor's name then serves.
        return ""


def _target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(llvm.get_host_cpu_name(), _features(), opt=3, jit=True)


@functools.cache
def _engine() -> Any:
    for name, function in _system_functions().items():
        llvm.add_symbol(name, ctypes.cast(function, ctypes.c_void_p).value)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())
    # The code must outlive the interpreter, since a daemon thread may be running it at exit.
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(engine))
    return engine


def _system_functions() -> dict[str, Any]:
    """What our code calls beyond the C library. Python's locks need no GIL, and are portable."""
    functions = {
        "pasgal_acquire": ctypes.pythonapi.PyThread_acquire_lock,
        "pasgal_release": ctypes.pythonapi.PyThread_release_lock,
    }
    if sys.platform == "win32":
        functions["pasgal_yield"] = ctypes.WinDLL("kernel32").SwitchToThread
        functions["__chkstk"] = ctypes.WinDLL("ntdll")["__chkstk"]  # Large stack frames call it.
    else:
        functions["pasgal_yield"] = ctypes.CDLL(None).sched_yield
    return functions
