"""How a graph hangs together."""

from typing import Any

from .. import registry
from ..connectivity.partition import ComponentsResult
from ..lazy import importing


def scc(g: Any, *, method: str = "auto", **options: Any) -> ComponentsResult:
    """Find the strongly connected components, numbered in the order of their first vertex.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    method : str
        One of `registry.methods("scc")`, or "auto".
    **options
        Options of the chosen method. `pasgal-ti methods` lists them.

    Returns
    -------
    ComponentsResult
        `labels` has the component of each vertex, and `sizes` the size of each component.

    Examples
    --------
    >>> pg.scc(pg.Graph.from_edges([0, 1, 2], [1, 0, 0])).labels.tolist()
    [0, 0, 1]
    """
    return registry.solve("scc", g, method, **options)


def cc(g: Any, *, method: str = "auto", **options: Any) -> ComponentsResult:
    """Find the connected components, ignoring directions, numbered by their first vertex.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    method : str
        One of `registry.methods("cc")`, or "auto".
    **options
        Options of the chosen method. `pasgal-ti methods` lists them.

    Returns
    -------
    ComponentsResult
        `labels` has the component of each vertex, and `sizes` the size of each component.

    Examples
    --------
    >>> pg.cc(pg.Graph.from_edges([0, 3], [2, 2])).sizes.tolist()
    [3, 1]
    """
    return registry.solve("cc", g, method, **options)


def cc_of_table(
    table: Any,
    source: str | int = "source",
    target: str | int = "target",
    *,
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    comments: bool | None = None,
    stray_ids: str | None = None,
    executor: Any = None,
    method: str = "auto",
) -> Any:
    """Find the connected components of edges that need not fit in memory. The vertices must.

    Parameters
    ----------
    table : path, list of paths, Arrow dataset, or data frame
        Parquet files, or edge lists as `read` takes them; a folder or a pattern stands for its
        files. The data frame may be Dask's.
    source, target : str or int
        The columns, of whole numbers or text. With the defaults, a file's are found as by `read`.
        A row that is closed both ways, as by negative costs, joins nothing.
    header, delimiter, encoding, comments, stray_ids : optional
        How to read files, as in `read`.
    executor : concurrent.futures.Executor or Dask client, optional
        To share the parts out to. Its workers must see the files.
    method : str
        One of `registry.methods("cc")`, or "auto".

    Returns
    -------
    pyarrow.Table
        `label` and `component`, sorted by label and numbered as by `cc`.

    Examples
    --------
    >>> pg.cc_of_table({"source": ["b", "c"], "target": ["a", "d"]}).to_pydict()
    {'label': ['a', 'b', 'c', 'd'], 'component': [0, 0, 1, 1]}
    """
    with importing:
        from ..connectivity.streaming import components_of
        from ..io.options import Options

    options = Options(
        header=header,
        delimiter=delimiter,
        encoding=encoding,
        comments=comments,
        stray_ids=stray_ids,
    )
    return components_of(table, source, target, executor, method, options)
