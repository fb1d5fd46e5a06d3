"""An OSM file's ways and then its nodes, as Arrow batches.

osmium decodes them in a child process, and writes them in its line format, OPL. So Python touches
no single object, Ctrl-C works, and no node is kept that no road needs. osmium's own filters and
indexes take memory by the range of ids, or by the file's nodes.
"""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import pyarrow as pa
from pyarrow import csv

from ...graph.arrow_arrays import pc
from ...runtime import meter
from ...runtime.interpreter import python_executable
from ...runtime.optional import optional
from ..arrow_csv import read_csv
from ..errors import GraphFormatError
from .current import current, marked_deleted

# So many bytes of OPL are parsed at a time. More take more memory, and fewer more calls.
BLOCK = 1 << 21

_CHILD = """
import json, sys
sys.path[:], path, format, classes = json.loads(sys.argv[1])
import osmium
kind = osmium.osm.WAY if classes else osmium.osm.NODE
# In XML, a later version of a road may be no road, so all ways are wanted, with their versions.
is_xml = format == "osm"
tags = [("highway", name) for name in classes]
filters = [osmium.filter.TagFilter(*tags)] if tags and not is_xml else []
with osmium.io.Reader(osmium.io.File(path, format), kind) as reader:
    if reader.header().has_multiple_object_versions:
        sys.exit("it holds the map's history, and not one state of it")
    features = [reader.header().get(f"pbf_optional_feature_{i}") for i in range(8)]
    output = "opl,add_metadata=" + ("version" if is_xml else "false")
    if is_xml or "LocationsOnWays" in features:
        output += ",locations_on_ways=true"
    with osmium.SimpleWriter(osmium.io.File("-", output)) as writer:
        osmium.apply(reader, *filters, writer)
"""


@contextmanager
def _lines(path: str, format: str, classes: Sequence[str]) -> Iterator[Iterator[bytes]]:
    """Give blocks of OPL lines: the ways of these `classes`, or the nodes if there are none.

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
        json.dumps([folders, path, format, classes]),
    ]

    def blocks() -> Iterator[bytes]:
        assert child.stdout
        while block := child.stdout.read(BLOCK) + child.stdout.readline():
            meter.report("reading ways" if classes else "reading nodes")
            if block.endswith(b"\n"):
                yield block
        if child.wait():
            errors.seek(0)
            cause = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
            raise GraphFormatError(f"osmium cannot read it: {cause.removeprefix('RuntimeError: ')}")

    with (
        tempfile.TemporaryFile() as errors,
        subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors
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
    path: str, format: str, classes: Sequence[str]
) -> Iterator[tuple[Iterator[pa.Table], ...]]:
    """Give two iterators of tables: one of the ways of these `classes`, and one of all nodes.

    A way's fields are text that starts with a letter, as in: w7 Thighway=path,lit=no Nn1,n2.
    Its nodes may come with their coordinates, as in Nn1x9.5y47.1,n2xy.
    """
    is_xml = format == "osm"
    metadata = {"version": pa.string(), "visible": pa.string()} if is_xml else {}
    way = {"id": pa.string(), **metadata, "tags": pa.string(), "nodes": pa.string()}
    node = {"id": pa.int64(), **metadata, "tags": None, "x": pa.float64(), "y": pa.float64()}
    with _lines(path, format, classes) as way_lines, _lines(path, format, ()) as node_lines:
        ways: Iterator[pa.Table] = (_with_numeric_ids(_parsed(block, way)) for block in way_lines)
        nodes: Iterator[pa.Table] = (
            _parsed(block.translate(None, b"nxy"), node) for block in node_lines
        )
        if is_xml:
            deleted = marked_deleted(path)
            ways = _of_classes(current(ways, "way", deleted["way"]), classes)
            nodes = current(nodes, "node", deleted["node"])
        yield ways, nodes


def _with_numeric_ids(ways: pa.Table) -> pa.Table:
    return ways.set_column(0, "id", pc.utf8_slice_codeunits(ways["id"], 1).cast(pa.int64()))


def _of_classes(batches: Iterator[pa.Table], classes: Sequence[str]) -> Iterator[pa.Table]:
    pattern = f"(^T|,)highway=({'|'.join(classes)})(,|$)"
    for ways in batches:
        if roads := ways.filter(pc.match_substring_regex(ways["tags"], pattern)):
            yield roads.combine_chunks()


def unescaped(text: str) -> str:
    """Decode the characters that OPL writes as a code between percent signs."""
    return re.sub("%([0-9a-f]+)%", lambda code: chr(int(code[1], 16)), text)
