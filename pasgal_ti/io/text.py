"""Text as people save it, turned into blocks of whole lines of UTF-8 that end in a line feed."""

import codecs
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..runtime import memory
from .errors import GraphFormatError, option
from .source import Source

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Parsing may take so many bytes of memory for each byte of one endless line.
_LINE_COST = 16


@dataclass(frozen=True)
class Block:
    """Whole lines of UTF-8, and the number of the first, counting from 1."""

    data: bytes
    first_line: int

    def from_line(self, line: int) -> "Block":
        """Drop the lines before `line`."""
        skipped = max(line - self.first_line, 0)
        parts = self.data.split(b"\n", skipped)
        return Block(parts[-1] if len(parts) > skipped else b"", self.first_line + skipped)


def declared_encoding(source: Source) -> str | None:
    """Return the encoding, if the caller or the first bytes settle it."""
    if source.options.encoding:
        return source.options.encoding
    for mark, encoding in _BYTE_ORDER_MARKS:
        if source.head.startswith(mark):
            return encoding
    # In UTF-16 without a mark, the high byte of most characters is zero, and the low one is not.
    start = source.head[:256]
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if len(start) >= 4 and 0 not in start[low::2] and start[high::2].count(0) > len(start) / 4:
            return encoding
    return None


def is_text(source: Source) -> bool:
    return bool(declared_encoding(source)) or b"\0" not in source.head[:4096]


def head_lines(source: Source) -> list[str]:
    """Return the whole lines at the start, decoded leniently, to tell a format or layout from."""
    encoding = declared_encoding(source)
    try:
        # An incremental decoder accepts a head that ends within a character.
        decoder = codecs.getincrementaldecoder(encoding or "utf-8")()
        text = decoder.decode(source.head)
    except UnicodeError:
        text = source.head.decode(encoding or "cp1252", "replace")
    # Windows programs may add byte-order marks, and Ctrl-Z at the end.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    lines = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    keeps_last = len(lines) == 1 or (source.is_small and lines[-1])
    return lines if keeps_last else lines[:-1]


def blocks(
    source: Source, *, from_line: int = 1, quoted: bool = False, ids_as_text: bool = False
) -> Iterator[Block]:
    """Yield the text in blocks of whole lines, starting at `from_line`.

    With `quoted`, no block ends inside quotation marks. Without `ids_as_text`, only comments can
    hold more than ASCII, so bytes that cannot be decoded are replaced.
    """
    line = 1
    converter = _Utf8Converter(source)
    for data in _whole_lines(source, quoted):
        if ids_as_text:
            data = converter.convert(data, line)
        elif not data.isascii():
            data = data.decode("utf-8", "replace").replace("\ufeff", "").encode()
        if b"\0" in data:
            at = line + data.count(b"\n", 0, data.index(b"\0"))
            raise GraphFormatError("there is a zero byte, so this is not text", line=at)
        block = Block(data, line)
        if line < from_line:
            block = block.from_line(from_line)
        # NumPy counts the line feeds more quickly than `bytes.count` does.
        line += int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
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
    if not (encoding := declared_encoding(source)):
        yield from source.pieces()
        return
    try:
        for text in codecs.iterdecode(source.pieces(), encoding):
            yield text.encode()
    except UnicodeError as error:
        raise GraphFormatError(f"the text is not {encoding} ({error})") from None


class _Utf8Converter:
    """Converts text of unknown encoding to UTF-8.

    The first block with more than ASCII settles whether the text is UTF-8 already, or else
    Windows-1252, which includes Latin-1.
    """

    def __init__(self, source: Source) -> None:
        self._source = source
        self._encoding: str | None = None

    def convert(self, data: bytes, line: int) -> bytes:
        if data.isascii():
            return data
        if self._encoding is None:
            lenient = data.decode("utf-8", "ignore")
            valid_bytes = len(lenient.encode())
            stray_bytes = len(data) - valid_bytes
            # Stray bytes beside several true characters are damage, not another encoding.
            is_damaged = valid_bytes - len(lenient) > stray_bytes
            self._encoding = "utf-8" if not stray_bytes or is_damaged else "cp1252"
            if self._encoding != "utf-8":
                self._source.doubt(
                    "the text is not UTF-8, and is taken as Latin-1 (Windows-1252); "
                    f"if labels look garbled, name its {option('encoding')}"
                )
        try:
            return data.decode(self._encoding).replace("\ufeff", "").encode()
        except UnicodeDecodeError as error:
            reason = f"the text is neither UTF-8 nor Latin-1; name its {option('encoding')}"
            raise GraphFormatError(reason, line=line + data.count(b"\n", 0, error.start)) from None
