"""Writing files whole or not at all, and columns as lines of text."""

import bz2
import errno
import gzip
import lzma
import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa

from ..graph import Graph
from ..graph.arrow_arrays import arrow_of, pc, scalar_of
from ..graph.inner import labels_of
from ..runtime import meter

# So many rows are turned into text at a time. More take more memory, and fewer more calls.
ROWS_AT_ONCE = 1 << 19


@contextmanager
def replacing(path: Any) -> Iterator[BinaryIO]:
    """Open a file that replaces `path` once it is complete, compressed as its suffix says."""
    if path == "-":
        yield sys.stdout.buffer
        return
    final = Path(os.path.realpath(path))
    if final.exists() and not final.is_file():  # A pipe or a device must not be replaced.
        with open(path, "wb") as stream:
            yield stream
        return
    with (
        replacing_path(path) as draft,
        open(draft, "wb") as file,
        _compressing(file, Path(path).suffix.lower()) as stream,
    ):
        yield stream


@contextmanager
def replacing_path(path: Any) -> Iterator[Path]:
    """Give the path of an empty file, which replaces `path` once it is complete and closed."""
    final = Path(os.path.realpath(path))
    require_writable(path)
    # Some libraries go by a file's suffix, so the draft has the same one.
    draft = final.with_name(f".{os.urandom(6).hex()}.part{final.suffix}")
    try:
        draft.touch(exist_ok=False)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from None
    try:
        with suppress(FileNotFoundError):
            shutil.copymode(final, draft)
        yield draft
        with open(draft, "r+b") as file:
            os.fsync(file.fileno())
        os.replace(draft, final)
    finally:
        draft.unlink(missing_ok=True)


def require_writable(path: Any) -> None:
    """Refuse a read-only file, which a rename would replace all the same."""
    if not os.path.exists(path):
        return
    # An administrator has access to any file, so its mode is looked at too.
    if not os.access(path, os.W_OK) or not os.stat(path).st_mode & 0o222:
        raise PermissionError(errno.EACCES, "The file is read-only", os.fspath(path))


@contextmanager
def _compressing(file: BinaryIO, suffix: str) -> Iterator[Any]:
    with ExitStack() as stack:
        if suffix == ".gz":
            yield stack.enter_context(gzip.GzipFile("", "wb", 6, file, mtime=0))
        elif suffix == ".bz2":
            yield stack.enter_context(bz2.open(file, "wb"))
        elif suffix == ".xz":
            yield stack.enter_context(lzma.open(file, "wb", preset=3))
        elif suffix == ".zst":
            # Arrow closes the file that it is given, so it gets a duplicate.
            twin = stack.enter_context(open(os.dup(file.fileno()), "wb"))
            yield stack.enter_context(pa.CompressedOutputStream(twin, "zstd"))
        else:
            yield file


def texts_of(values: Any, keeps_type: bool = True) -> Any:
    """Spell values so that they read back the same. With `keeps_type`, 2.0 keeps its point."""
    values = arrow_of(values)
    texts = values.cast(pa.large_string())
    if keeps_type and pa.types.is_floating(values.type):
        return pc.replace_substring_regex(texts, r"^(-?\d+)$", r"\1.0")
    return texts


def quoted(texts: Any) -> Any:
    """Put each text in quotation marks, and double those within it."""
    quote = scalar_of('"')
    escaped = pc.replace_substring(texts, '"', '""')
    return pc.binary_join_element_wise(quote, escaped, quote, scalar_of(""))


def write_lines(
    file: BinaryIO, columns: Sequence[Any], delimiter: str, *, keeps_type: bool = True
) -> None:
    """Write a line for each row. A column that is a `str` is the same in every row."""
    count = next(len(column) for column in columns if not isinstance(column, str))
    between, end, nothing = (scalar_of(text) for text in (delimiter, "\n", ""))
    for start in range(0, count, ROWS_AT_ONCE):
        meter.report("writing", start, count)
        parts = [
            scalar_of(c)
            if isinstance(c, str)
            else texts_of(c[start : start + ROWS_AT_ONCE], keeps_type)
            for c in columns
        ]
        rows = pc.binary_join_element_wise(*parts, between, null_handling="replace")
        lines = pc.binary_join_element_wise(rows, nothing, end)
        size = pc.sum(pc.binary_length(lines)).as_py()
        # The last buffer of an Arrow array of text holds all its values end to end.
        file.write(lines.buffers()[2][:size])


def has_plain_labels(graph: Graph) -> bool:
    """Tell whether the labels are all integers or all text. NetworkX's may be any objects."""
    return labels_of(graph).numeric or all(isinstance(label, str) for label in graph.labels)


def label_column(graph: Graph) -> Any:
    return arrow_of(graph.labels)
