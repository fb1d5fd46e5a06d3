"""Finding Python, to start child processes with."""

import os
import sys
from pathlib import Path


def python_executable() -> str:
    """A Python like the running one. In a host such as QGIS, `sys.executable` is the host itself.

    Raises FileNotFoundError if there is none.
    """
    major, minor = sys.version_info[:2]
    names = f"python{major}.{minor}", "python.exe", f"python{major}"
    candidates = [Path(sys.executable or ""), Path(getattr(sys, "_base_executable", None) or "")]
    for prefix in (sys.prefix, sys.exec_prefix, sys.base_prefix, sys.base_exec_prefix):
        candidates += [
            Path(prefix, part, name) for name in names for part in ("bin", "Scripts", "")
        ]
    for path in candidates:
        if path.name.lower().startswith("python") and path.is_file() and os.access(path, os.X_OK):
            return str(path)
    raise FileNotFoundError(
        f"no Python interpreter was found under {sys.prefix}; set sys.executable to that of "
        f"Python {major}.{minor}"
    )
