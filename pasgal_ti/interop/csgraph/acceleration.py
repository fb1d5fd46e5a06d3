"""Putting our functions in the place of SciPy's, in every module that has them by name."""

import sys
import threading
from collections.abc import Callable, Iterable
from functools import update_wrapper
from types import ModuleType
from typing import Any

from .. import scipy_proper
from .functions import OURS

# SciPy's inner modules call each other, and must do so when a call is left to them.
_UNTOUCHED = "scipy.sparse.csgraph._", "pasgal_ti.", "pasgal_ti_baselines"

_lock = threading.RLock()
_open: set["Acceleration"] = set()


class _StandIn(scipy_proper.Replacement):
    """This runs our function only while an acceleration is open.

    So a reference that was kept where no scan finds it, as in a closure, goes back to SciPy too.
    """

    def __init__(self, ours: Callable[..., Any]) -> None:
        self._ours = ours
        self.original = scipy_proper.original(ours.__name__)
        update_wrapper(self, self.original, updated=())

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return (self._ours if _open else self.original)(*arguments, **keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        return scipy_proper.original, (self._ours.__name__,)


_STAND_INS = [_StandIn(function) for function in OURS]


class Acceleration:
    """Our functions stand in for SciPy's for as long as any of these is open."""

    def __enter__(self) -> "Acceleration":
        with _lock:
            _open.add(self)
            _replace((stand_in.original, stand_in) for stand_in in _STAND_INS)
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """End this acceleration. After the last, every module has SciPy's functions again."""
        with _lock:
            _open.discard(self)
            if not _open:
                _replace((stand_in, stand_in.original) for stand_in in _STAND_INS)


def accelerate() -> Acceleration:
    """Make other libraries use our functions where they call `scipy.sparse.csgraph`.

    It holds for all threads of this process, and also for modules that have imported SciPy's
    functions by name already. Blocks may be nested.

    Returns
    -------
    context manager
        The effect ends with its `with` block, or at its `close()`. Otherwise it stays.

    Examples
    --------
    >>> from pasgal_ti import csgraph
    >>> import scipy.sparse.csgraph
    >>> with csgraph.accelerate():
    ...     scipy.sparse.csgraph.dijkstra([[0, 2], [0, 0]], indices=0).tolist()
    [0.0, 2.0]
    """
    return Acceleration().__enter__()


def _replace(pairs: Iterable[tuple[Any, Any]]) -> None:
    replacements = {id(old): new for old, new in pairs}
    for name, module in sys.modules.copy().items():
        if issubclass(type(module), ModuleType) and not name.startswith(_UNTOUCHED):
            # Asking a lazy module for its names in the usual way would import it.
            names = object.__getattribute__(module, "__dict__")
            for key, value in names.copy().items():
                if id(value) in replacements:
                    names[key] = replacements[id(value)]
