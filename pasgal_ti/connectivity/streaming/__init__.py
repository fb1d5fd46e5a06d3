"""Connected components of a table that is too large for memory: `pg.cc_of_table`."""

from typing import Any

from ...lazy import importing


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
        from ...io.options import Options
        from .components import components_of

    options = Options(
        header=header,
        delimiter=delimiter,
        encoding=encoding,
        comments=comments,
        stray_ids=stray_ids,
    )
    return components_of(table, source, target, executor, method, options)
