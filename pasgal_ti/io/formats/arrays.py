"""NumPy's .npy and SciPy's .npz files. Nothing in them is ever unpickled."""

import io
import tokenize
import zipfile
from typing import Any

import numpy as np

from ...graph import Graph
from ...graph.frames import edges_of_table, listing
from ...graph.graph import graph_of
from ...runtime import Array, memory
from ..errors import GraphFormatError
from ..source import Source, check_promise


def _loaded(file: Any) -> Array:
    try:
        return np.lib.format.read_array(file, allow_pickle=False)
    except (ValueError, EOFError, SyntaxError, OverflowError, tokenize.TokenError) as error:
        if "allow_pickle" in str(error):
            raise GraphFormatError("it holds Python objects, which are never unpickled") from None
        raise GraphFormatError(f"the array is truncated or corrupt ({error})") from None


def read_npy(source: Source) -> Graph:
    return _graph_of_array(source, _loaded(io.BytesIO(source.whole().data)))


def _graph_of_array(source: Source, array: Array) -> Graph:
    options, shape = source.options, array.shape
    if array.dtype.names and len(array.dtype.names) > 1 and len(shape) == 1:
        columns = [array[name] for name in array.dtype.names]
    elif len(shape) == 2 and shape[1] in (2, 3):
        columns = list(array.T)
        if shape[0] in (2, 3):
            source.doubt(f"each row of this {shape[0]} × {shape[1]} array is an edge")
    elif len(shape) == 2 and shape[0] in (2, 3):
        columns = list(array)
    elif len(shape) == 2 and shape[0] == shape[1]:
        source.assume("it is an adjacency matrix, in which 0 is no edge")
        return Graph.from_scipy(array, directed=source.directed(None))
    else:
        raise GraphFormatError(
            f"expected 2 or 3 columns of edges, or a square, not the shape {shape}"
        )
    native = {i: np.ascontiguousarray(c, c.dtype.newbyteorder("=")) for i, c in enumerate(columns)}
    edges = edges_of_table(native, 0, 1, 2 if len(columns) > 2 else None, relabel=options.relabel)
    return graph_of(edges.numbered(options.edge_ids), source.directed(None))


def graph_in_npz(source: Source, archive: zipfile.ZipFile) -> Graph:
    from scipy import sparse

    memory.require(2 * sum(member.file_size for member in archive.infolist()), "unpacking it")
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
