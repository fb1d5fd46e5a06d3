"""The methods that pasgal_ti is measured against, each in the strongest plain form we know."""

import importlib

from pasgal_ti.registry.catalogue import import_all


def register_all() -> None:
    """The entry point. Each module below registers its methods as it is imported."""
    for family in ("parallel", "graphblas", "libraries"):
        import_all(importlib.import_module(f"{__name__}.{family}"))
