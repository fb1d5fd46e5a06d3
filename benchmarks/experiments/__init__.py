"""What is measured. Each file here lists its experiments in `EXPERIMENTS`, and is found by that.

To add one, write such a file, and put `<!-- NAME -->` and `<!-- end -->` into docs/evaluation.md
where its table NAME belongs. hard_shapes.py is a short example.
"""

import importlib
import pkgutil

from ..experiment import Experiment


def all_experiments() -> dict[str, Experiment]:
    names = [f"{__name__}.{module.name}" for module in pkgutil.iter_modules(__path__)]
    modules = map(importlib.import_module, names)
    return {found.name: found for module in modules for found in module.EXPERIMENTS}
