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
from ..source import Source
from .current import current, marked_deleted

# So many bytes of OPL are parsed at a time. More take more memory, and fewer more calls.
BLOCK = 1 << 21

_CHILD = """
import json, sys
sys.path[:], path, format, what, keys, classes = json.loads(sys.argv[1])
import osmium
marks = osmium.osm.NODE | osmium.osm.RELATION
kind = {"ways": osmium.osm.WAY, "nodes": osmium.osm.NODE, "marks": marks}[what]
# In XML, a later version of a road may be no road, so all ways are wanted, with their versions.
is_xml = format == "osm"
filters = []
if keys and not (is_xml and what == "ways"):
    filters.append(osmium.filter.KeyFilter(*keys))
if classes and not is_xml:
    filters.append(osmium.filter.TagFilter(*(("highway", name) for name in classes)))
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
def lines_of(
    path: str, format: str, what: str, keys: Sequence[str] = (), classes: Sequence[str] = ()
) -> Iterator[Iterator[bytes]]:
    """Give blocks of OPL lines of "ways", of "nodes", or of "marks", which are nodes and relations.

    With `keys`, an object must have one of them, and with `classes`, be such a highway.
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
        json.dumps([folders, path, format, what, keys, classes]),
    ]

    def blocks() -> Iterator[bytes]:
        assert child.stdout
        while block := child.stdout.read(BLOCK) + child.stdout.readline():
            meter.report(f"reading {what}")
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
    path: str, format: str, classes: Sequence[str] = ()
) -> Iterator[tuple[Iterator[pa.Table], ...]]:
    """Give two iterators of tables: one of the ways of these `classes`, and one of all nodes.

    Without classes, the ways are at least all highways and ferries.

    A way's fields are text that starts with a letter, as in: w7 Thighway=path,lit=no Nn1,n2.
    Its nodes may come with their coordinates, as in Nn1x9.5y47.1,n2xy.
    """
    is_xml = format == "osm"
    metadata = {"version": pa.string(), "visible": pa.string()} if is_xml else {}
    way = {"id": pa.string(), **metadata, "tags": pa.string(), "nodes": pa.string()}
    node = {"id": pa.int64(), **metadata, "tags": None, "x": pa.float64(), "y": pa.float64()}
    with (
        lines_of(path, format, "ways", ("highway", "route"), classes) as way_lines,
        lines_of(path, format, "nodes") as node_lines,
    ):
        ways: Iterator[pa.Table] = (_with_numeric_ids(_parsed(block, way)) for block in way_lines)
        nodes: Iterator[pa.Table] = (
            _parsed(block.translate(None, b"nxy"), node) for block in node_lines
        )
        if is_xml:
            deleted = marked_deleted(path)
            ways = current(ways, "way", deleted["way"])
            ways = of_classes(ways, classes) if classes else ways
            nodes = current(nodes, "node", deleted["node"])
        yield ways, nodes


def _with_numeric_ids(ways: pa.Table) -> pa.Table:
    return ways.set_column(0, "id", pc.utf8_slice_codeunits(ways["id"], 1).cast(pa.int64()))


def of_classes(
    batches: Iterator[pa.Table], classes: Sequence[str], *other_tags: str
) -> Iterator[pa.Table]:
    """Keep the highways of these classes, and the ways with one of the other tags."""
    tags = "|".join([f"highway=({'|'.join(classes)})", *other_tags])
    pattern = f"(^T|,)({tags})(,|$)"
    for ways in batches:
        if roads := ways.filter(pc.match_substring_regex(ways["tags"], pattern)):
            yield roads.combine_chunks()


def format_of(source: Source) -> str:
    return "pbf" if b"OSMHeader" in source.head[:32] else "osm"


def tags_in(text: str) -> dict[str, str]:
    """Parse OPL's list of tags, as in highway=path,lit=no."""
    pairs = (pair.partition("=") for pair in text.split(","))
    return {key: unescaped(value) for key, _, value in pairs}


def unescaped(text: str) -> str:
    """Decode the characters that OPL writes as a code between percent signs."""
    return re.sub("%([0-9a-f]+)%", lambda code: chr(int(code[1], 16)), text)
