"""An input: a file or standard input, unpacked as it is read, and what the caller said about it."""

import bz2
import errno
import gzip
import io
import lzma
import mmap
import os
import stat
import sys
import tempfile
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..graph.messages import option
from ..graph.warning import warn
from ..lazy import importing
from ..runtime import Array, checks, memory, meter
from ..runtime.wide import MOST_ELEMENTS
from .encodings import Guess
from .errors import GraphFormatError, TooLargeError
from .expansion import check_expansion, may_meet_the_limit
from .options import Options

# So many bytes are parsed at a time. Larger blocks take more memory, and smaller ones more calls.
BLOCK = 1 << 22
# The format and the layout are told from so many bytes. More are surer, and slower.
HEAD = 1 << 20


def _unzstd(file: Any) -> Any:
    with importing:
        import pyarrow as pa

    return pa.CompressedInputStream(pa.PythonFile(file, mode="r"), "zstd")


_SKIPPABLE_FRAMES = [bytes([first]) + b"\x2a\x4d\x18" for first in range(0x50, 0x60)]
# A bzip2 file has its level, and then the mark of a block or of the stream's end.
_BZIP2_STARTS = tuple(
    b"BZh%d%s" % (level, mark) for level in range(1, 10) for mark in (b"1AY", b"\x17rE")
)
# Each suffix has the bytes that such a file can start with, and the function that opens it.
COMPRESSIONS: dict[str, tuple[tuple[bytes, ...], Callable[[Any], Any]]] = {
    ".gz": ((b"\x1f\x8b\x08",), gzip.open),
    ".bz2": (_BZIP2_STARTS, bz2.open),
    ".xz": ((b"\xfd7zXZ\x00",), lzma.open),
    ".zst": ((b"\x28\xb5\x2f\xfd", *_SKIPPABLE_FRAMES), _unzstd),
}
_outputs: ContextVar[tuple[str, ...]] = ContextVar("outputs", default=())


def suffix_of(name: str) -> str:
    """Return the suffix that tells the format, such as ".csv" for edges.csv.gz."""
    path = Path(name.lower())
    return (path.with_suffix("") if path.suffix in COMPRESSIONS else path).suffix


class _Prefixed(io.RawIOBase):
    """A stream whose first bytes, which were read to tell its compression, are put back."""

    def __init__(self, start: bytes, rest: Any) -> None:
        self._start = start
        self._rest = rest
        self.bytes_read = 0

    def readable(self) -> bool:
        return True

    def read(self, size: int | None = -1) -> bytes:
        wanted = sys.maxsize if size is None or size < 0 else size
        taken = self._start[:wanted]
        self._start = self._start[wanted:]
        taken += self._rest.read(-1 if wanted == sys.maxsize else wanted - len(taken))
        self.bytes_read += len(taken)
        return taken


class Source:
    """An open input, with the caller's options and the guesses that readers make about it.

    Attributes
    ----------
    head : bytes
        The first `HEAD` bytes, decompressed.
    is_small : bool
        Whether `head` is the whole content.
    sheet : Rows or None
        A workbook's cells, which stand in place of any content.
    depth : int
        The number of archives around this source.
    assumptions : list of str
        What was worked out from the file, which becomes `Graph.assumptions`.
    doubts : list of str
        Those that the user should hear of. They become warnings.
    guesses : list of Guess
        The encoding, if it had to be detected.
    """

    def __init__(
        self,
        file: Any,
        name: str,
        options: Options,
        stack: ExitStack,
        depth: int = 0,
        *,
        archive: "Source | None" = None,
        streamed: bool = False,
    ) -> None:
        """`archive` holds this source. One that is `streamed` need not fit in memory."""
        self.name = name
        self.options = options
        self.depth = depth
        self.suffix = suffix_of(name)
        self.assumptions: list[str] = []
        self.doubts: list[str] = []
        self.guesses: list[Guess] = []
        self.sheet: Any = None
        self._file = file
        self._size = _size_of(file)
        self._unpacked = 0
        self._archive = archive
        self._expected = 0
        self._room = sys.maxsize if streamed else memory.available()
        magic = file.read(8)
        self._packed = _Prefixed(magic, file)
        self._stream: Any = self._packed
        self._compressed = depth > 0
        for starts, unpack in COMPRESSIONS.values():
            if magic.startswith(starts):
                self._stream = stack.enter_context(unpack(self._stream))
                self._compressed = True
        self.head = self._read(HEAD)
        self.is_small = len(self.head) < HEAD

    def member(self, file: Any, name: str, stack: ExitStack) -> "Source":
        """Open a file within this archive. Its expansion is measured against the outermost file."""
        path = f"{self.name}/{name}"
        member = Source(file, path, self.options, stack, self.depth + 1, archive=self)
        member.assumptions = self.assumptions
        member.doubts = self.doubts
        member.guesses = self.guesses
        return member

    @cached_property
    def encoding(self) -> str | None:
        """The encoding of text. It is None while plain ASCII leaves that open, or for no text."""
        # The head may end within a character.
        head = self.head if self.is_small else self.head[: self.head.rfind(b"\n") + 1] or self.head
        is_plain = head.isascii() and b"\0" not in head
        return self.options.encoding or (None if is_plain else self.detect_encoding(head))

    def detect_encoding(self, data: bytes) -> str | None:
        guess = Guess.of(data)
        self.guesses.append(guess)
        encoding = guess.encoding
        if encoding and not encoding.lower().startswith("utf"):
            self.assume(
                f"the text is {encoding}; if labels look garbled, name its " + option("encoding")
            )
        return encoding

    def require_one_reading(self, labels: Iterable[Any]) -> None:
        """Raise if these labels from the text depend on an unsure guess of its encoding."""
        for guess in self.guesses:
            guess.require_one_reading(labels)

    def check_expansion(self, unpacked: int) -> None:
        """Refuse a file that as a whole unpacks to so many bytes, if they are too many for it."""
        if self._archive:
            self._archive.check_expansion(unpacked)
        else:
            packed = self._size or self._packed.bytes_read
            check_expansion(packed, unpacked, self.options.max_expansion)

    def expect(self, size: int) -> None:
        """Waive the default limit on expansion for so many bytes, which are rightly repetitive."""
        self._expected = size

    def assume(self, assumption: str) -> None:
        """Record a guess, without a warning."""
        if assumption not in self.assumptions:
            self.assumptions.append(assumption)

    def doubt(self, assumption: str) -> None:
        """Record something that gets a warning."""
        if assumption not in self.doubts:
            self.doubts.append(assumption)
        self.assume(assumption)

    def warn(self) -> None:
        for doubt in self.doubts:
            warn(f"{self.name}: " + doubt)

    def directed(self, file_says: bool | None) -> bool:
        """Decide whether the graph is directed: as the caller says, else the file, else it is."""
        if self.options.directed is not None:
            return self.options.directed
        if file_says is None:
            self.assume("edges are directed, as the file does not say")
        return file_says is not False

    def pieces(self) -> Iterator[bytes]:
        """Yield the whole content in pieces. This can be done only once."""
        size = checks.sized(BLOCK, 64)
        yield from (self.head[start : start + size] for start in range(0, len(self.head), size))
        ahead: deque[bytes] = deque()
        while piece := self._read(BLOCK):
            ahead.append(piece)
            while ahead and not self._should_read_ahead():
                yield ahead.popleft()
        while ahead:
            yield ahead.popleft()

    def _should_read_ahead(self) -> bool:
        """Tell whether to decompress more before parsing what is at hand.

        Decompressing is far quicker than parsing, so a file that swells fast is refused sooner.
        """
        if not self._compressed or self.options.max_expansion is not None:
            return False
        has_room = self._expected < self._unpacked < self._room // 4
        return has_room and may_meet_the_limit(self._packed_size(), self._unpacked)

    def _packed_size(self) -> int:
        if self._archive:
            return self._archive._size or self._archive._packed_size()
        return self._packed.bytes_read

    def whole(self) -> Array:
        """Return the whole content, which is mapped only if the caller asks for that."""
        # Windows could not replace a file that is mapped.
        may_map = self.options.memory_map and sys.platform != "win32"
        if may_map and self._size and not self._compressed:
            return np.frombuffer(mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ), "u1")
        if self._size and not self._compressed:
            memory.require(self._size, "holding the file")
            copy = np.empty(self._size, "u1")
            self._file.seek(0)
            return copy[: self._file.readinto(copy.data)]
        content = bytearray()
        for piece in self.pieces():
            memory.require(2 * len(content), "holding the file")
            content += piece
        return np.frombuffer(content, "u1")

    @contextmanager
    def on_disk(self) -> Iterator[str]:
        """Give a path to the content, for a reader that seeks. It may be a temporary copy."""
        if self._size and not self._compressed and Path(self.name).is_file():
            yield os.path.abspath(self.name)
            return
        with tempfile.TemporaryDirectory(prefix="pasgal-ti-") as folder:
            path = os.path.join(folder, "unpacked")
            with open(path, "wb") as copy:
                copy.writelines(self.pieces())
            yield path

    def _read(self, size: int) -> bytes:
        try:
            piece = bytes(self._stream.read(size))
        except (EOFError, OSError, lzma.LZMAError, zlib.error, ValueError) as error:
            if not self._compressed or getattr(error, "errno", None):
                raise
            reason = f"the compressed stream is truncated or corrupt ({error})"
            raise GraphFormatError(reason, offset=self._unpacked) from None
        self._unpacked += len(piece)
        if self._compressed:
            self._check_unpacked()
        meter.report("reading", self._file.tell() if self._size else self._unpacked, self._size)
        return piece

    def _check_unpacked(self) -> None:
        if self._unpacked > self._room:
            room = memory.spell(self._room)
            raise TooLargeError(f"the stream unpacks to more than the {room} of memory available")
        has_own_limit = self.options.max_expansion is not None
        if self._unpacked <= self._expected and not has_own_limit:
            return
        if self._archive or has_own_limit:
            self.check_expansion(self._unpacked)
        else:  # Counting only what was read so far meets the limit early in a large file.
            check_expansion(self._packed.bytes_read, self._unpacked, None)


@contextmanager
def opened(path: Any, options: Options, *, streamed: bool = False) -> Iterator[Source]:
    """Open a path, "-" or a binary file. Errors about the content get the file's name."""
    with ExitStack() as stack:
        if hasattr(path, "read"):
            file = getattr(path, "buffer", path)
            name = str(getattr(path, "name", "<stream>"))
            if isinstance(file, io.StringIO):
                file = io.BytesIO(file.read().encode())
        elif path == "-":
            file = sys.stdin.buffer
            name = "<stdin>"
        elif os.path.isdir(path):  # Windows would only say that permission is denied.
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), os.fspath(path))
        else:
            file = stack.enter_context(open(os.fspath(path), "rb"))
            name = os.fsdecode(path)
        refuse_an_output(file, name)
        try:
            yield Source(file, name, options, stack, streamed=streamed)
        except GraphFormatError as error:
            error.path = error.path or name
            raise
        except MemoryError as error:
            raise TooLargeError(str(error) or "reading it ran out of memory", name) from None
        except (ValueError, TypeError) as error:  # The graph's own checks raise these.
            raise GraphFormatError(str(error), name) from None


@contextmanager
def protecting_inputs(*outputs: str) -> Iterator[None]:
    """Refuse to open any file that is to be replaced by one of `outputs`."""
    token = _outputs.set(outputs)
    try:
        yield
    finally:
        _outputs.reset(token)


def refuse_an_output(file: Any, name: str) -> None:
    """Raise if the file is an output. Comparing files, not names, finds links and redirections."""
    for output in _outputs.get():
        with suppress(OSError, AttributeError):
            ours = os.fstat(file.fileno())
            theirs = os.fstat(sys.stdout.fileno()) if output == "-" else os.stat(output)
            if stat.S_ISREG(ours.st_mode) and os.path.samestat(ours, theirs):
                raise ValueError(
                    f"the output {output} would replace the input {name}; name another"
                )


def _size_of(file: Any) -> int | None:
    """Return the size of a regular file that is read from its start, and None for any other."""
    if not isinstance(file, io.BufferedReader) or not isinstance(file.raw, io.FileIO):
        return None
    status = os.fstat(file.fileno())
    return status.st_size if stat.S_ISREG(status.st_mode) and not file.tell() else None


def check_promise(
    vertices: int, arcs: int, line: int | None = None, *, binary: bool = False
) -> None:
    """Refuse a header's counts before anything is allocated for them."""
    most_arcs = MOST_ELEMENTS if binary else memory.INDEX_LIMIT
    for count, what, limit in (
        (vertices, "vertices", memory.INDEX_LIMIT),
        (arcs, "edges", most_arcs),
    ):
        if not 0 <= count <= limit:
            reason = f"the header promises {count:,} {what}; the limit is {limit:,}"
            raise GraphFormatError(reason, line=line)
    purpose = f"a graph of the {vertices:,} vertices and {arcs:,} edges that the header promises"
    try:
        memory.require(8 * vertices + 4 * arcs, purpose)
    except MemoryError as error:
        raise TooLargeError(str(error), line=line) from None
