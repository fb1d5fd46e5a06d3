"""NumPy's .npy and SciPy's .npz files. Nothing in them is ever unpickled."""

import io
import math
import re
import tokenize
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...graph import Graph
from ...graph.frames import edges_of_table, listing
from ...graph.graph import graph_of
from ...runtime import Array, memory
from ..errors import GraphFormatError
from ..source import Source, check_promise
from ..tables.columns import Columns, chosen_columns, columns_by_name
from ..tables.names import named_ends, names_a_weight

_FRAME_INDEX = re.compile(r"index|level_\d+")  # These are the names that `to_records` gives it.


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


def read_npy(source: Source) -> Graph:
    header = _header_of(io.BytesIO(source.head))
    if source.is_small:
        header.check_size(len(source.head))
    memory.require(2 * header.file_size, "the array that its header promises")
    if header.is_square:
        source.expect(header.file_size)
    content = source.whole()
    header.check_size(len(content))
    return _graph_of_array(source, _loaded(io.BytesIO(content.data)))


def _graph_of_array(source: Source, array: Array) -> Graph:
    options, shape = source.options, array.shape
    names = array.dtype.names or ()
    if len(names) > 1 and len(shape) == 1:
        columns = [array[name] for name in names]
    elif len(shape) == 2 and shape[1] in (2, 3):
        columns = list(array.T)
        if shape[0] in (2, 3):
            source.doubt(f"each row of this {shape[0]} × {shape[1]} array is an edge")
    elif len(shape) == 2 and shape[0] in (2, 3):
        columns = list(array)
    elif len(shape) == 2 and shape[0] == shape[1]:
        if _names_columns(source):
            raise GraphFormatError("it is an adjacency matrix, which has no columns to choose")
        source.assume("it is an adjacency matrix, in which 0 is no edge")
        return Graph.from_scipy(array, directed=source.directed(None))
    else:
        raise GraphFormatError(
            f"expected 2 or 3 columns of edges, or a square, not the shape {shape}"
        )
    if names:
        chosen = _chosen_fields(source, array)
    else:
        chosen = _by_place(source, [""] * len(columns), range(len(columns)))
    native = {i: np.ascontiguousarray(c, c.dtype.newbyteorder("=")) for i, c in enumerate(columns)}
    edges = edges_of_table(
        native, chosen.source, chosen.target, chosen.weight, relabel=options.relabel
    )
    return graph_of(edges.numbered(options.edge_ids), source.directed(None))


def _names_columns(source: Source) -> bool:
    options = source.options
    keys = options.source, options.target, options.weight
    return any(key is not None and key is not False for key in keys)


def _by_place(source: Source, names: Sequence[str], places: Sequence[int]) -> Columns:
    weight = places[2] if len(places) > 2 else None
    return chosen_columns(source, names, (places[0], places[1]), weight)


def _chosen_fields(source: Source, records: Array) -> Columns:
    """Choose fields by their names, as a table's columns are, or else by their order."""
    names = records.dtype.names or ()
    places = [i for i, name in enumerate(names) if not _FRAME_INDEX.fullmatch(name)]
    if sum(not names_a_weight(names[i]) for i in places) < 2:  # The index is one of the ends.
        places = list(range(len(names)))
    if not named_ends(names):
        weights = [i for i in places if names_a_weight(names[i])]
        ends = [i for i in places if i not in weights][:2]
        if len(ends) == 2 and weights:
            places = [*ends, *weights, *(i for i in places if i not in ends + weights)]
        chosen = _by_place(source, names, places)
        say = source.doubt if len(places) > 3 and not _names_columns(source) else source.assume
        say(f"edges go from field {names[chosen.source]!r} to {names[chosen.target]!r}")
        return chosen
    if len(places) == 3 and named_ends(names) == (places[0], places[1]):
        if records.dtype[places[2]].kind in "biuf":  # A third number is the weight by any name.
            return _by_place(source, names, places)
    return columns_by_name(source, names)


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


def graph_in_npz(source: Source, archive: zipfile.ZipFile) -> Graph:
    from scipy import sparse

    _check_members(source, archive)
    names = archive.namelist()
    if len(names) == 1:
        return _graph_of_array(source, _loaded(archive.open(names[0])))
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
