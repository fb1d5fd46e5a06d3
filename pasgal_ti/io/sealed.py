"""Arrow files with a checksum of every byte.

The CRC-32 is in the schema's metadata, which a file has at its start and again in its footer. It is
that of the file with zeros for its own digits in both places.
"""

import io
import re
import zlib
from typing import Any, BinaryIO

import pyarrow as pa

from .errors import GraphFormatError

SEAL_KEY = b"pasgal_ti.seal"
# A file ends with the length of its footer, in four bytes, and with these.
_END = b"ARROW1"


def _seal(checksum: int) -> bytes:
    return f"crc32:{checksum:08x}".encode()


class _Summing(io.RawIOBase):
    """A file that keeps only the checksum of what is written to it."""

    checksum = 0

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self.checksum = zlib.crc32(data, self.checksum)
        return len(data)


def write_sealed(file: BinaryIO, table: Any) -> None:
    """Write a table or a record batch. It is summed first, since the file may be a pipe."""
    summing = _Summing()
    _write(summing, table, _seal(0))
    _write(file, table, _seal(summing.checksum))


def _write(file: Any, table: Any, seal: bytes) -> None:
    sealed = table.replace_schema_metadata({**(table.schema.metadata or {}), SEAL_KEY: seal})
    options = pa.ipc.IpcWriteOptions(allow_64bit=True)
    with pa.ipc.new_file(file, sealed.schema, options=options) as writer:
        writer.write(sealed)


def require_intact(content: Any) -> bool:
    """Check all the bytes of an Arrow file against its checksum. Return False if it has none."""
    seal = (pa.ipc.open_file(pa.py_buffer(content)).schema.metadata or {}).get(SEAL_KEY)
    if seal is None:
        return False
    data = memoryview(content).cast("B")
    footer_end = len(data) - len(_END) - 4
    footer = footer_end - int.from_bytes(data[footer_end : -len(_END)], "little")
    checksum = 0
    for part in (data[:footer], data[footer:]):
        own = re.search(re.escape(seal), part)
        for piece in (part[: own.start()], _seal(0), part[own.end() :]) if own else (part,):
            checksum = zlib.crc32(piece, checksum)
    if _seal(checksum) != seal:
        raise GraphFormatError("it is corrupt, or was changed: it does not match its checksum")
    return True
