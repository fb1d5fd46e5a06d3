"""Values by vertex are taken by position, which a pandas index may contradict."""

from typing import Any

import numpy as np

from .labels import Labels
from .warning import warn


def warn_of_another_order(values: Any, labels: Labels, what: str) -> None:
    """Warn if `values` is a Series or DataFrame whose index suggests another order of its rows."""
    if not hasattr(values, "reindex") or not hasattr(values, "index"):
        return
    index, size = values.index, len(labels.values)
    if len(index) != size or index.tolist() == labels.array.tolist():
        return
    # The default index counts vertices, unless those same numbers are the labels.
    counts_rows = index.dtype.kind in "iu" and np.array_equal(index, np.arange(size))
    if counts_rows and not index.isin(labels.array).all():
        return
    warn(
        f"the rows of {what} are taken by position, but its index is not in the order of g.labels; "
        f"pass {what}.reindex(g.labels) to go by label, or {what}.to_numpy() to go by position"
    )
