"""NumPy's .npy and SciPy's .npz files. Nothing in them is ever unpickled."""

import io
import math
import tokenize
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from ...graph import Graph
from ...graph.tabular.column_names import listing
from ...graph.tabular.frames import arrow_column
from ...lazy import importing
from ...runtime import Array, memory
from ..errors import GraphFormatError
from ..source import Source, check_promise
from ..tables.columnar import ColumnarTable
from ..tables.edges import EdgeTable
from ..tables.unnamed import other_layout


@contextmanager
def _parsing() -> Iterator[None]:
    try:
        yield
    except (ValueError, EOFError, SyntaxError, OverflowError, tokenize.TokenError) as error:
        raise GraphFormatError(f"the array is truncated or corrupt ({error})") from None


@dataclass(frozen=True)
class _ArrayHeader:
    shape: tuple[int, ...]
    file_size: int  # This is what the header and the values that it promises take together.

    @property
    def is_square(self) -> bool:
        """A square may be an adjacency matrix, whose zeros pack as tightly as padding does."""
        return len(self.shape) == 2 and self.shape[0] == self.shape[1]

    def check_size(self, size: int) -> None:
        if self.file_size > size:
            raise GraphFormatError(
                f"the array is truncated or corrupt (its header promises {self.file_size:,} "
                f"bytes, and there are {size:,})"
            )


def _header_of(file: Any) -> _ArrayHeader:
    npy = np.lib.format
    with _parsing():
        is_first_version = npy.read_magic(file) == (1, 0)
        read = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
        shape, _, dtype = read(file)
    if dtype.hasobject:
        raise GraphFormatError("it holds Python objects, which are never unpickled")
    count = math.prod(shape)
    if count and not dtype.itemsize:
        raise GraphFormatError(f"its header promises {count:,} values, each of no bytes")
    return _ArrayHeader(shape, file.tell() + count * dtype.itemsize)


def _loaded(file: Any) -> Array:
    with _parsing():
        return np.lib.format.read_array(file, allow_pickle=False)


def read_npy(source: Source, layout: str | None = None) -> Graph:
    """The `layout` is "matrix" or "edge-index", if the caller says so."""
    header = _header_of(io.BytesIO(source.head))
    if source.is_small:
        header.check_size(len(source.head))
    memory.require(2 * header.file_size, "the array that its header promises")
    if header.is_square:
        source.expect(header.file_size)
    content = source.whole()
    header.check_size(len(content))
    return _graph_of_array(source, _loaded(io.BytesIO(content.data)), layout)


def _graph_of_array(source: Source, array: Array, layout: str | None) -> Graph:
    options = source.options
    if array.dtype.names and array.ndim == 1:
        return _graph_of_columns(source, {name: array[name] for name in array.dtype.names})
    layout = layout if layout in ("matrix", "edge-index") else _layout_of(source, array)
    if layout == "matrix":
        if options.source is not None or options.target is not None or options.weight:
            raise GraphFormatError("it is an adjacency matrix, which has no columns to choose")
        source.assume("it is an adjacency matrix, in which 0 is no edge")
        return Graph.from_scipy(array, directed=source.directed(None))
    columns = array if layout == "edge-index" else array.T
    if array.ndim != 2 or len(columns) not in (2, 3):
        raise GraphFormatError(
            f"expected 2 or 3 columns of edges, or a square, not the shape {array.shape}"
        )
    return _graph_of_columns(source, {str(i): column for i, column in enumerate(columns)})


def _layout_of(source: Source, array: Array) -> str:
    if array.ndim != 2:
        return "edgelist"
    rows, columns = array.shape
    if columns not in (2, 3):
        return "matrix" if rows == columns else "edge-index"
    if source.options.source is None and rows == columns:
        raise other_layout("an adjacency matrix", "matrix")
    has_fractions = array.dtype.kind == "f" and (array[:2] != np.rint(array[:2])).any()
    if source.options.source is None and rows == 2 and not has_fractions:
        raise other_layout("a row of sources above a row of targets", "edge-index")
    return "edgelist"


def _graph_of_columns(source: Source, columns: dict[str, Array]) -> Graph:
    arrays = [
        arrow_column(np.ascontiguousarray(column, column.dtype.newbyteorder("=")), name)
        for name, column in columns.items()
    ]
    table = pa.Table.from_arrays(arrays, list(columns))
    return EdgeTable(ColumnarTable.in_memory(source, table)).graph()


def _check_members(source: Source, archive: zipfile.ZipFile) -> None:
    """Refuse an archive before any array is unpacked."""
    members = archive.infolist()
    size = sum(member.file_size for member in members)
    memory.require(2 * size, "unpacking it")
    for member in members:
        with archive.open(member) as file:
            header = _header_of(file)
        header.check_size(member.file_size)
    is_matrix = len(members) == 1 and header.is_square
    if not is_matrix or source.options.max_expansion is not None:
        source.check_expansion(size)


def graph_in_npz(source: Source, archive: zipfile.ZipFile, layout: str | None) -> Graph:
    with importing:
        from scipy import sparse

    _check_members(source, archive)
    names = archive.namelist()
    if len(names) == 1:
        return _graph_of_array(source, _loaded(archive.open(names[0])), layout)
    if not {"format.npy", "shape.npy"} <= set(names):
        raise GraphFormatError(f"expected a SciPy matrix or one array, not {listing(names)}")
    check_promise(int(_loaded(archive.open("shape.npy")).max(initial=0)), 0)
    try:
        matrix = sparse.load_npz(archive.filename)
    except (KeyError, NotImplementedError, AttributeError) as error:
        raise GraphFormatError(f"it is not a whole SciPy matrix ({error})") from None
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return Graph.from_scipy(matrix, directed=source.directed(None))
