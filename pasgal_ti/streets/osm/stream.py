"""An OSM file's ways and then its nodes, as Arrow batches.

osmium decodes them in a child process, and writes them in its line format, OPL. So Python touches
no single object, Ctrl-C works, and no node is kept that no road needs. osmium's own filters and
indexes take memory by the range of ids, or by the file's nodes.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv

from ...graph.arrow_arrays import arrow_of, numpy_of, pc
from ...io.arrow_csv import read_csv
from ...io.errors import GraphFormatError
from ...io.source import Source
from ...runtime import meter
from ...runtime.interpreter import python_executable
from ...runtime.optional import optional
from .current import current, marked_deleted

# So many bytes of OPL are parsed at a time. More take more memory, and fewer more calls.
BLOCK = 1 << 21
MOST_IDS = 2000  # So many fit on a command line on Windows.

_CHILD = """
import json, sys
sys.path[:], format, what, keys, tags, ids = json.loads(sys.argv[1])
if sys.platform == "win32":
    import msvcrt, os
    msvcrt.setmode(0, os.O_BINARY)
    msvcrt.setmode(1, os.O_BINARY)
import osmium
marks = osmium.osm.NODE | osmium.osm.RELATION
kind = {"ways": osmium.osm.WAY, "nodes": osmium.osm.NODE, "marks": marks}[what]
# In XML, a later version of a road may be no road, so all ways are wanted, with their versions.
is_xml = format == "osm"
filters = []
if keys and not (is_xml and what == "ways"):
    filters.append(osmium.filter.KeyFilter(*keys))
if tags and not is_xml:
    filters.append(osmium.filter.TagFilter(*(tuple(tag.split("=")) for tag in tags)))
if ids and min(ids) >= 0:
    filters.append(osmium.filter.IdFilter(ids))
with osmium.io.Reader(osmium.io.File("-", format), kind) as reader:
    if reader.header().has_multiple_object_versions:
        sys.exit("it holds the map's history, and not one state of it")
    features = [reader.header().get(f"pbf_optional_feature_{i}") for i in range(8)]
    output = "opl,add_metadata=" + ("version" if is_xml else "false")
    if is_xml or "LocationsOnWays" in features:
        output += ",locations_on_ways=true"
    with osmium.SimpleWriter(osmium.io.File("-", output)) as writer:
        osmium.apply(reader, *filters, writer)
print("done", file=sys.stderr)
"""


@contextmanager
def lines_of(
    path: str,
    format: str,
    what: str,
    keys: Sequence[str] = (),
    tags: Sequence[str] = (),
    ids: Sequence[int] = (),
) -> Iterator[Iterator[bytes]]:
    """Give blocks of OPL lines of "ways", of "nodes", or of "marks", which are nodes and relations.

    With `keys`, an object must have one of them, and with `tags`, one such as "route=ferry".
    With `ids`, most other objects are left out.
    The child process starts at once, and waits while its pipe is full.
    """
    optional("osmium", "osm", "reading OpenStreetMap")
    folders = [folder for folder in sys.path if isinstance(folder, str) and folder]
    command = [
        python_executable(),
        "-I",
        "-S",
        "-c",
        _CHILD,
        json.dumps([folders, format, what, keys, tags, ids]),
    ]

    def blocks() -> Iterator[bytes]:
        assert child.stdout
        size = os.fstat(content.fileno()).st_size
        while block := child.stdout.read(BLOCK) + child.stdout.readline():
            # The child shares the file's position, which so tells how far it has come.
            meter.report(f"reading {what}", os.lseek(content.fileno(), 0, os.SEEK_CUR), size)
            if block.endswith(b"\n"):
                yield block
        # The exit status is lost in a program that ignores SIGCHLD, so the last word tells.
        child.wait()
        errors.seek(0)
        last = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        if last != "done":
            raise GraphFormatError(f"osmium cannot read it: {last.removeprefix('RuntimeError: ')}")

    with (
        # On Windows, osmium cannot open a path with letters from outside the code page.
        open(path, "rb") as content,
        tempfile.TemporaryFile() as errors,
        subprocess.Popen(
            command,
            stdin=content,
            stdout=subprocess.PIPE,
            stderr=errors,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        ) as child,
    ):
        try:
            yield blocks()
        finally:
            child.kill()


def _parsed(block: bytes, columns: dict[str, Any]) -> pa.Table:
    kinds = {name: kind for name, kind in columns.items() if kind}
    return read_csv(
        block,
        csv.ReadOptions(use_threads=False, block_size=len(block) + 1, column_names=list(columns)),
        csv.ParseOptions(delimiter=" ", quote_char=False),
        csv.ConvertOptions(column_types=kinds, include_columns=list(kinds)),
    ).combine_chunks()


@contextmanager
def batches(
    path: str, format: str, tags: Sequence[str] = ()
) -> Iterator[tuple[Iterator[pa.Table], ...]]:
    """Give two iterators of tables: one of ways, and one of all nodes.

    The ways are at least those with one of the `tags`, or else all highways, ferries and piers.

    A way's fields are text that starts with a letter, as in: w7 Thighway=path,lit=no Nn1,n2.
    Its nodes may come with their coordinates, as in Nn1x9.5y47.1,n2xy.
    """
    node = {
        "id": pa.int64(),
        **_metadata(format),
        "tags": None,
        "x": pa.float64(),
        "y": pa.float64(),
    }
    with (
        lines_of(path, format, "ways", ("highway", "route", "man_made"), tags) as way_lines,
        lines_of(path, format, "nodes") as node_lines,
    ):
        ways: Iterator[pa.Table] = (_ways_in(block, format) for block in way_lines)
        nodes: Iterator[pa.Table] = (
            _parsed(block.translate(None, b"nxy"), node) for block in node_lines
        )
        if format == "osm":
            deleted = marked_deleted(path)
            ways = current(ways, "way", deleted["way"])
            nodes = current(nodes, "node", deleted["node"])
        yield ways, nodes


def ways_with_ids(path: str, format: str, ids: Sequence[int]) -> Iterator[pa.Table]:
    """Read the file again for these ways, whatever their tags are."""
    for first in range(0, len(ids), MOST_IDS):
        wanted = ids[first : first + MOST_IDS]
        with lines_of(path, format, "ways", ids=wanted) as blocks:
            found: Iterator[pa.Table] = (_ways_in(block, format) for block in blocks)
            if format == "osm":
                found = current(found, "way", marked_deleted(path)["way"])
            for ways in found:
                yield ways.filter(arrow_of(np.isin(numpy_of(ways["id"]), wanted)))


def _metadata(format: str) -> dict[str, Any]:
    return {"version": pa.string(), "visible": pa.string()} if format == "osm" else {}


def _ways_in(block: bytes, format: str) -> pa.Table:
    columns = {"id": pa.string(), **_metadata(format), "tags": pa.string(), "nodes": pa.string()}
    ways = _parsed(block, columns)
    return ways.set_column(0, "id", pc.utf8_slice_codeunits(ways["id"], 1).cast(pa.int64()))


def with_any_of(batches: Iterator[pa.Table], tags: Sequence[str]) -> Iterator[pa.Table]:
    """Keep the ways that have one of these tags."""
    pattern = f"(^T|,)({'|'.join(tags)})(,|$)"
    for ways in batches:
        if roads := ways.filter(pc.match_substring_regex(ways["tags"], pattern)):
            yield roads.combine_chunks()


def format_of(source: Source) -> str:
    return "pbf" if b"OSMHeader" in source.head[:32] else "osm"


def tags_in(text: str) -> dict[str, str]:
    """Parse OPL's list of tags, as in highway=path,lit=no."""
    pairs = (pair.partition("=") for pair in text.split(","))
    return {key: unescaped(value) for key, _, value in pairs}


def escaped(text: str) -> str:
    """Spell a text as OPL does."""
    plain = "!-$&-+\\--<>?A-~\xa1-\xac\xae-\u05ff"

    def code(found: re.Match[str]) -> str:
        number = ord(found[0])
        return f"%{number:02x}%" if number < 256 else f"%{number:04x}%"

    return re.sub(f"[^{plain}]", code, text)


def unescaped(text: str) -> str:
    """Decode the characters that OPL writes as a code between percent signs."""
    return re.sub("%([0-9a-f]+)%", lambda code: chr(int(code[1], 16)), text)
