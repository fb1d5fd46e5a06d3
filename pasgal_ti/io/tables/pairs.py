"""Tables that name vertices of a graph: origins and destinations, or places."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...runtime import Longs
from ..options import Options
from ..source import opened
from .layout import layout_of
from .rows import read_rows


@dataclass(frozen=True)
class Listed:
    """Labels as a file has them."""

    labels: list[Any]
    path: str
    lines: Longs


def read_pairs(path: Any, options: Options) -> tuple[Listed, Listed]:
    """The two ids in each row, in the file's order."""
    with opened(path, options) as source:
        table = read_rows(source, layout_of(source), with_lines=True)
        source.warn()
    lines = np.concatenate([np.empty(0, np.int64), *table.lines])
    first, second = (
        Listed([id_ for piece in ids for id_ in piece.tolist()], source.name, lines)
        for ids in (table.sources, table.targets)
    )
    return first, second
