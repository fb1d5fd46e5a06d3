"""The methods that pasgal_ti is measured against, each in the strongest plain form we know."""

import importlib
import pkgutil
from types import ModuleType


def register_all() -> None:
    """The entry point. Each module below registers its methods as it is imported."""
    for family in ("parallel", "graphblas", "libraries"):
        import_all(importlib.import_module(f"{__name__}.{family}"))
    # This comes last, since it also offers some of the methods above on a grid's stored edges.
    importlib.import_module(f"{__name__}.grids")


def import_all(package: ModuleType) -> None:
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        importlib.import_module(module.name)
