"""Opening the one file that matters in a .zip or .tar, or the sheet of a workbook."""

import io
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import PurePosixPath
from typing import Any

from ..graph.tabular.column_names import listing
from .catalogue import format_of_suffix
from .errors import GraphFormatError
from .foreign import refuse_foreign_archive
from .signatures import archive_format
from .source import Source, suffix_of
from .workbooks import rows_of_sheet

# These members are never the graph: hidden files, notes, licences and KONECT's metadata.
_ASIDE = re.compile(
    r"(^|/)(__MACOSX/|\.[^/.]|(readme|licen[cs]e|copying|meta\.|ent\.)[^/]*$)", re.I
)


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.namelist()


def files_in(archive: zipfile.ZipFile) -> list[str]:
    return [member.filename for member in archive.infolist() if not member.is_dir()]


@contextmanager
def unzipping(source: Source) -> Iterator[zipfile.ZipFile]:
    try:
        with source.on_disk() as path, zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError) as error:
        if isinstance(error, ValueError):  # A column that is not found is a KeyError too.
            raise
        raise GraphFormatError(f"the archive is truncated or corrupt ({error})") from None
    except (RuntimeError, NotImplementedError) as error:
        # The archive is encrypted, or compressed in a rare way.
        raise GraphFormatError(f"the archive cannot be unpacked: {error}") from None


@contextmanager
def zip_member(source: Source, archive: zipfile.ZipFile) -> Iterator[Source]:
    """Open the file that the archive holds. A workbook gives the cells of its sheet."""
    if is_workbook(archive):
        source.check_expansion(sum(member.file_size for member in archive.infolist()))
        with _member(source, io.BytesIO(), "sheet") as member:
            member.sheet = rows_of_sheet(source, archive)
            yield member
        return
    name = _main_file(source, files_in(archive))
    source.check_expansion(archive.getinfo(name).file_size)
    with archive.open(name) as file, _member(source, file, name) as member:
        yield member


@contextmanager
def tar_member(source: Source) -> Iterator[Source]:
    try:
        with source.on_disk() as path, tarfile.open(path, "r:") as archive:
            name = _main_file(source, [member.name for member in archive if member.isfile()])
            with _member(source, io.BufferedReader(archive.extractfile(name)), name) as member:
                yield member
    except tarfile.TarError as error:
        raise GraphFormatError(f"the archive is truncated or corrupt ({error})") from None


@contextmanager
def unpacked(source: Source) -> Iterator[Source]:
    """Open the file within any archives, or else give the source itself."""
    with ExitStack() as stack:
        while kind := archive_format(source):
            if kind == "zip":
                archive = stack.enter_context(unzipping(source))
                source = stack.enter_context(zip_member(source, archive))
            else:
                source = stack.enter_context(tar_member(source))
        yield source


@contextmanager
def _member(source: Source, file: Any, name: str) -> Iterator[Source]:
    if source.depth > 1:
        raise GraphFormatError("it has archives within archives")
    with ExitStack() as stack:
        yield source.member(file, name, stack)


def _stem(name: str) -> str:
    return PurePosixPath(name).name.partition(".")[0]


def _main_file(source: Source, names: list[str]) -> str:
    """Choose the one member that holds the graph or table, or raise."""
    if source.options.holds_a_graph:
        refuse_foreign_archive(names)
    what = "graph" if source.options.holds_a_graph else "table"
    files = [name for name in names if not _ASIDE.search(name)]
    known = [name for name in files if format_of_suffix(suffix_of(name)) or _stem(name) == "out"]
    # SuiteSparse puts X_coord.mtx and the like beside X.mtx.
    is_family = all(
        _stem(name).startswith(_stem(source.name)) and name.endswith(".mtx") for name in known
    )
    main = [name for name in known if is_family and _stem(name) == _stem(source.name)]
    for found in (files, known, main):
        if len(found) == 1:
            source.assume(f"the {what} is its member {found[0]}")
            return found[0]
    raise GraphFormatError(
        f"an archive must hold one {what}, and this has {listing(known or files) or 'no file'}"
    )
