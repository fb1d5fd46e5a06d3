"""The first bytes by which binary files are known."""

import re

from .source import Source

# Such files start with these bytes.
ARROW_FILE = b"ARROW1\0"
ARROW_STREAM = b"\xff\xff\xff\xff"
NPY = b"\x93NUMPY"
PARQUET = b"PAR1\x15"
# Our Arrow and Parquet files have this in their metadata.
DIRECTED_KEY = b"pasgal_ti.directed"

ARCHIVES = "zip", "tar"
_BY_FIRST_BYTES = {
    ARROW_FILE: "arrow",
    ARROW_STREAM: "arrow",
    PARQUET: "parquet",
    rb"PK\x03\x04|PK\x05\x06": "zip",
    NPY: "npy",
    rb".{6}OSMHeader": "osm",
    rb".{257}ustar(\0|  \0)": "tar",
}


def format_by_first_bytes(source: Source) -> str | None:
    found = (name for mark, name in _BY_FIRST_BYTES.items() if re.match(mark, source.head, re.S))
    return next(found, None)


def archive_format(source: Source) -> str | None:
    """Return "zip" or "tar" if the first bytes are those of such an archive."""
    name = format_by_first_bytes(source)
    return name if name in ARCHIVES else None
