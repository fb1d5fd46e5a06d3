"""Libraries that an extra installs."""

import importlib
from typing import Any


def optional(module: str, extra: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        command = (
            f"pip install '.[{extra}]' in a clone of pasgal-ti, or pip install "
            f"{module.partition('.')[0]}"
        )
        raise ImportError(f"{purpose} needs the extra {extra!r}: {command}", name=module) from None
