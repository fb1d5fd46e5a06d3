"""Taichi, or where it has no wheel its descendant Quadrants.

`by_taichi` and `by_quadrants` hold all that differs between them, under the names that `Dialect`
lists.
"""

import functools
import importlib
import importlib.util
import os
import warnings
from collections.abc import Callable
from typing import Any, Protocol

from ..errors import CompilerError


class Dialect(Protocol):
    ti: Any
    # Whether the compiler itself puts a vector together that a kernel makes lane by lane.
    JOINS_LANES: bool

    def inlinable(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """The compiler's object for a `func`."""

    def element_type(self, dtype: Any) -> Any:
        """The compiler's type for one of NumPy's."""

    def declared_scalar(self, element: Any, name: str) -> Any:
        """The symbol for the next parameter of what is being traced."""

    def adjust_tracer(self, position: Callable[[Any, Any], str]) -> None:
        """Make the tracer take bundles, and name places in the source by `position`."""

    def tracing_state(self, current: Any, target: Any) -> dict[str, Any]:
        """The attributes that the runtime has while `target` is traced."""

    def dump(self, program: Any, kernel: Any) -> None:
        """Write the kernel's LLVM IR to one .ll file in the working folder."""


@functools.cache
def installed() -> str:
    """The package that compiles here. Without either, this is the one to ask for."""
    has = importlib.util.find_spec
    return "quadrants" if not has("taichi") and has("quadrants") else "taichi"


@functools.cache
def dialect() -> Dialect:
    """Import the compiler. The user's settings for it would override ours."""
    if not importlib.util.find_spec(installed()):
        raise CompilerError("neither taichi nor quadrants is installed")
    for name in [name for name in os.environ if name.startswith(("TI_", "QD_"))]:
        del os.environ[name]
    os.environ.update(
        ENABLE_TAICHI_HEADER_PRINT="0",
        ENABLE_QUADRANTS_HEADER_PRINT="0",
        TI_ENABLE_PYBUF="0",
        QD_ENABLE_PYBUF="0",
        TI_MANYLINUX2014_OK="1",
        QD_MANYLINUX2014_OK="1",
        TI_SKIP_VERSION_CHECK="ON",  # Otherwise `ti.init` posts an id to a server.
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return importlib.import_module(f".by_{installed()}", __name__)
