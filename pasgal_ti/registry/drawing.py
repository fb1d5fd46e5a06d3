"""What a result looks like on a map."""

from dataclasses import dataclass, field

from ..runtime import Array


@dataclass(frozen=True)
class Layer:
    """Features with a value in each column. The first column, if any, gives their colours.

    `ends` has one array of vertices for points, or two for lines between them. With
    `is_one_line`, the lines follow each other and are drawn as one route.
    """

    name: str
    ends: tuple[Array, ...]
    columns: dict[str, Array] = field(default_factory=dict)
    is_one_line: bool = False
