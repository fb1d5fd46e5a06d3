"""Text as people save it, turned into blocks of whole lines of UTF-8 that end in a line feed."""

import codecs
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..graph.messages import option
from ..runtime import memory
from .errors import GraphFormatError
from .source import Source

# Parsing may take so many bytes of memory for each byte of one endless line.
_LINE_COST = 16


@dataclass(frozen=True)
class Block:
    """Whole lines of UTF-8, and the number of the first, counting from 1."""

    data: bytes
    first_line: int
    num_lines: int

    def from_line(self, line: int) -> "Block":
        """Drop the lines before `line`."""
        skipped = max(line - self.first_line, 0)
        parts = self.data.split(b"\n", skipped)
        rest = parts[-1] if len(parts) > skipped else b""
        return Block(rest, self.first_line + skipped, self.num_lines - skipped)


def is_text(source: Source) -> bool:
    return b"\0" not in source.head[:4096] or source.encoding is not None


def head_lines(source: Source) -> list[str]:
    """Return the whole lines at the start, decoded leniently, to tell a format or layout from."""
    text = source.head.decode(source.encoding or "utf-8", "replace")
    # Windows programs may add byte-order marks, and Ctrl-Z at the end.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    lines = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    keeps_last = len(lines) == 1 or (source.is_small and lines[-1])
    return lines if keeps_last else lines[:-1]


def blocks(source: Source, *, from_line: int = 1, quoted: bool = False) -> Iterator[Block]:
    """Yield the text in blocks of whole lines, starting at `from_line`.

    With `quoted`, no block ends inside quotation marks.
    """
    line = 1
    # If the head is plain ASCII, the first block with more than that tells the encoding.
    encoding = "utf-8" if source.encoding else None
    for data in _whole_lines(source, quoted):
        if not data.isascii():
            encoding = encoding or source.detect_encoding(data) or "utf-8"
            try:
                data = data.decode(encoding).replace("\ufeff", "").encode()
            except UnicodeDecodeError as error:
                at = line + data.count(b"\n", 0, error.start)
                raise _undecodable(encoding, at) from None
        if b"\0" in data:
            at = line + data.count(b"\n", 0, data.index(b"\0"))
            raise GraphFormatError("there is a zero byte, so this is not text", line=at)
        # NumPy counts the line feeds more quickly than `bytes.count` does.
        count = int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
        block = Block(data, line, count)
        if line < from_line:
            block = block.from_line(from_line)
        line += count
        if block.data:
            yield block


def _whole_lines(source: Source, quoted: bool) -> Iterator[bytes]:
    """Cut the source's pieces again at the ends of lines, which all become line feeds."""
    unfinished: list[bytes] = []
    inside_quotes = False
    returns = b""
    for piece in _transcoded(source):
        if returns or b"\r" in piece:
            piece, returns = _with_line_feeds(returns + piece)
        end = piece.rfind(b"\n") + 1
        if quoted and (inside_quotes or b'"' in piece):
            end = _end_outside_quotes(piece, end, inside_quotes)
            inside_quotes ^= bool(piece.count(b'"') % 2)
        if end:
            yield b"".join([*unfinished, memoryview(piece)[:end]])
            unfinished = []
        unfinished.append(piece[end:])
        memory.require(_LINE_COST * sum(map(len, unfinished)), "a line this long")
    rest = b"".join(unfinished).rstrip(b"\x1a") + returns.replace(b"\r", b"\n")
    if rest:
        yield rest if rest.endswith(b"\n") else rest + b"\n"


def _with_line_feeds(piece: bytes) -> tuple[bytes, bytes]:
    """Turn each line break into a line feed.

    Up to two carriage returns at the end are returned apart, as their line feed may yet come.
    """
    returns = piece[len(piece.rstrip(b"\r")) :][-2:]
    piece = piece.removesuffix(returns)
    return piece.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n"), returns


def _end_outside_quotes(piece: bytes, end: int, starts_inside: bool) -> int:
    """Move `end` back to the last end of a line that is outside quotation marks, or to 0."""
    marks_before = starts_inside + piece.count(b'"', 0, end)
    while end and marks_before % 2:
        last_mark = max(piece.rfind(b'"', 0, end), 0)
        line_start = piece.rfind(b"\n", 0, last_mark) + 1
        marks_before -= piece.count(b'"', line_start, end)
        end = line_start
    return end


def _transcoded(source: Source) -> Iterator[bytes]:
    if source.encoding in (None, "utf-8"):
        yield from source.pieces()
        return
    try:
        for text in codecs.iterdecode(source.pieces(), source.encoding):
            yield text.encode()
    except UnicodeError:
        raise _undecodable(source.encoding) from None


def _undecodable(encoding: str, line: int | None = None) -> GraphFormatError:
    return GraphFormatError(
        f"the text is not {encoding}; name its " + option("encoding"), line=line
    )
