"""Files that hold another: a .zip or .tar with one graph, and a workbook with a sheet of edges."""

import csv
import io
import re
import tarfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import PurePosixPath
from typing import Any

from ...graph import Graph
from ...graph.frames import listing
from ...runtime import memory
from ...runtime.optional import optional
from ..errors import GraphFormatError
from ..source import Source, suffix_of
from . import format_of_suffix
from .arrays import graph_in_npz

_ASIDE = re.compile(
    r"(^|/)(__MACOSX/|\.[^/.]|(readme|licen[cs]e|copying|meta\.|ent\.)[^/]*$)", re.I
)


@contextmanager
def _unzipping(source: Source) -> Iterator[zipfile.ZipFile]:
    try:
        with source.on_disk() as path, zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError) as error:
        raise GraphFormatError(f"the archive is truncated or corrupt ({error})") from None
    except (RuntimeError, NotImplementedError) as error:  # encrypted, or packed in a rare way
        raise GraphFormatError(f"the archive cannot be unpacked: {error}") from None


def _stem(name: str) -> str:
    return PurePosixPath(name).name.partition(".")[0]


def _the_graph(source: Source, names: list[str]) -> str:
    files = [name for name in names if not _ASIDE.search(name)]
    known = [name for name in files if format_of_suffix(suffix_of(name)) or _stem(name) == "out"]
    # SuiteSparse puts X_coord.mtx and the like beside X.mtx.
    is_family = all(
        _stem(name).startswith(_stem(source.name)) and name.endswith(".mtx") for name in known
    )
    main = [name for name in known if is_family and _stem(name) == _stem(source.name)]
    for found in (files, known, main):
        if len(found) == 1:
            source.assume(f"the graph is its member {found[0]}")
            return found[0]
    raise GraphFormatError(
        f"an archive must hold one graph, and this has {listing(known or files) or 'no file'}"
    )


def _read_member(source: Source, file: Any, name: str, format: str | None = None) -> Graph:
    from ..reading import graph_in

    if source.depth > 1:
        raise GraphFormatError("it has archives within archives")
    with ExitStack() as stack:
        member = Source(file, f"{source.name}/{name}", source.options, stack, source.depth + 1)
        member.assumptions, member.doubts = source.assumptions, source.doubts
        return graph_in(member, format)[0]


def read_zip(source: Source) -> Graph:
    with _unzipping(source) as archive:
        names = [member.filename for member in archive.infolist() if not member.is_dir()]
        if "xl/workbook.xml" in names:
            return _graph_in_workbook(source, archive)
        if names and all(name.endswith(".npy") for name in names):
            return graph_in_npz(source, archive)
        with archive.open(name := _the_graph(source, names)) as file:
            return _read_member(source, file, name)


def read_tar(source: Source) -> Graph:
    try:
        with source.on_disk() as path, tarfile.open(path, "r:") as archive:
            name = _the_graph(source, [member.name for member in archive if member.isfile()])
            return _read_member(source, io.BufferedReader(archive.extractfile(name)), name)
    except tarfile.TarError as error:
        raise GraphFormatError(f"the archive is truncated or corrupt ({error})") from None


@contextmanager
def _ignoring_openpyxl() -> Iterator[None]:
    """It warns of styles and extensions. `catch_warnings` would undo other threads' filters."""
    filters: Any = warnings.filters
    rule = "ignore", None, Warning, re.compile(r"openpyxl\b"), 0
    filters.insert(0, rule)
    try:
        yield
    finally:
        with suppress(ValueError):  # The filters were reset meanwhile.
            filters.remove(rule)


def _graph_in_workbook(source: Source, archive: zipfile.ZipFile) -> Graph:
    """Its sheet is read as the CSV file that it would be saved as."""
    openpyxl, text = optional("openpyxl", "excel", "reading .xlsx"), io.StringIO()
    memory.require(4 * sum(member.file_size for member in archive.infolist()), "unpacking it")
    with open(str(archive.filename), "rb") as file, _ignoring_openpyxl():
        try:
            sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
            named = [sheet for sheet in sheets if sheet.title.lower() in ("edges", "links")]
            sheet = (named or sheets)[0]
            sheet.reset_dimensions()
            rows = [row for row in sheet.values if any(cell is not None for cell in row)]
        except (SyntaxError, IndexError, OSError) as error:
            raise GraphFormatError(f"the workbook is corrupt ({error})") from None
    if len(sheets) > 1:
        (source.assume if named else source.doubt)(f"the edges are on its sheet {sheet.title!r}")
    used = sorted({i for row in rows for i, cell in enumerate(row) if cell is not None})
    csv.writer(text).writerows([row[i] if i < len(row) else None for i in used] for row in rows)
    return _read_member(source, io.BytesIO(text.getvalue().encode()), "sheet.csv", "edgelist")
