"""Text as people save it, turned into blocks of whole lines of UTF-8 that end in a line feed."""

import codecs
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..runtime import memory
from .errors import GraphFormatError, option
from .source import Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINE_COST = 16  # bytes of memory that parsing may take for each byte of one endless line


@dataclass(frozen=True)
class Block:
    data: bytes
    first_line: int

    def from_line(self, line: int) -> "Block":
        skipped = max(line - self.first_line, 0)
        parts = self.data.split(b"\n", skipped)
        return Block(parts[-1] if len(parts) > skipped else b"", self.first_line + skipped)


def declared_encoding(source: Source) -> str | None:
    """The encoding, where the caller or the first bytes settle it."""
    if source.options.encoding:
        return source.options.encoding
    for mark, encoding in _MARKS:
        if source.head.startswith(mark):
            return encoding
    start = source.head[:256]
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if len(start) >= 4 and 0 not in start[low::2] and start[high::2].count(0) > len(start) / 4:
            return encoding
    return None


def is_text(source: Source) -> bool:
    return bool(declared_encoding(source)) or b"\0" not in source.head[:4096]


def head_lines(source: Source) -> list[str]:
    """The whole lines at the start, decoded leniently, to tell a format or a layout from."""
    try:
        text = codecs.getincrementaldecoder(declared_encoding(source) or "utf-8")().decode(
            source.head
        )
    except UnicodeError:
        text = source.head.decode(declared_encoding(source) or "cp1252", "replace")
    text = text.replace("\ufeff", "").rstrip("\x1a").replace("\r\r\n", "\n")
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    return lines if len(lines) == 1 or (source.is_small and lines[-1]) else lines[:-1]


def blocks(
    source: Source, *, from_line: int = 1, quoted: bool = False, ids_as_text: bool = False
) -> Iterator[Block]:
    """With `quoted`, a block does not end inside quotation marks.

    Unless ids can be text, only comments are, and their encoding does not matter.
    """
    line, decoder = 1, _Utf8(source)
    for data in _whole_lines(source, quoted):
        if ids_as_text:
            data = decoder.convert(data, line)
        elif not data.isascii():
            data = data.decode("utf-8", "replace").replace("\ufeff", "").encode()
        if b"\0" in data:
            at = line + data.count(b"\n", 0, data.index(b"\0"))
            raise GraphFormatError("there is a zero byte, so this is not text", line=at)
        block = Block(data, line).from_line(from_line) if line < from_line else Block(data, line)
        line += int(
            np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n"))
        )  # quicker than count
        if block.data:
            yield block


def _whole_lines(source: Source, quoted: bool) -> Iterator[bytes]:
    held: list[bytes] = []
    inside_quotes, returns = False, b""
    for piece in _transcoded(source):
        if returns or b"\r" in piece:
            piece = returns + piece
            returns = piece[len(piece.rstrip(b"\r")) :][-2:]  # their line feed may be yet to come
            piece = piece[: len(piece) - len(returns)].replace(b"\r\r\n", b"\n")
            piece = piece.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        end = piece.rfind(b"\n") + 1
        if quoted and (inside_quotes or b'"' in piece):
            before = inside_quotes + piece.count(b'"', 0, end)
            while end and before % 2:
                earlier = piece.rfind(b"\n", 0, max(piece.rfind(b'"', 0, end), 0)) + 1
                before, end = before - piece.count(b'"', earlier, end), earlier
            inside_quotes ^= bool(piece.count(b'"') % 2)
        if end:
            yield b"".join([*held, memoryview(piece)[:end]])
            held = []
        held.append(piece[end:])
        memory.require(_LINE_COST * sum(map(len, held)), "a line this long")
    rest = b"".join(held).rstrip(b"\x1a") + returns.replace(b"\r", b"\n")
    if rest:
        yield rest if rest.endswith(b"\n") else rest + b"\n"


def _transcoded(source: Source) -> Iterator[bytes]:
    if not (encoding := declared_encoding(source)):
        yield from source.pieces()
        return
    try:
        for text in codecs.iterdecode(source.pieces(), encoding):
            yield text.encode()
    except UnicodeError as error:
        raise GraphFormatError(f"the text is not {encoding} ({error})") from None


class _Utf8:
    """Passes UTF-8 on, and takes text that is not for Windows-1252, which includes Latin-1."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._encoding: str | None = None

    def convert(self, data: bytes, line: int) -> bytes:
        if data.isascii():
            return data
        if self._encoding is None:
            lenient = data.decode("utf-8", "ignore")
            valid = len(lenient.encode()) == len(data)
            # Stray bytes beside several true characters are damage, not another encoding.
            damaged = len(lenient.encode()) - len(lenient) > len(data) - len(lenient.encode())
            self._encoding = "utf-8" if valid or damaged else "cp1252"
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
