"""The map as it stands. XML may hold deleted objects and old versions too, without saying so."""

import re
from collections.abc import Iterable, Iterator
from typing import BinaryIO
from xml.parsers import expat

import numpy as np
import pyarrow as pa

from ...graph.arrow_arrays import arrow_of, numpy_of, pc
from ...io.errors import GraphFormatError
from ...runtime import Longs

_DELETE = re.compile(rb"delete['\"]")


def marked_deleted(path: str) -> dict[str, list[int]]:
    """Find the objects that JOSM marks with action='delete', which osmium ignores."""
    deleted: dict[str, list[int]] = {"node": [], "way": [], "relation": []}

    def note(element: str, attributes: dict[str, str]) -> None:
        if element in deleted and attributes.get("action") == "delete":
            deleted[element].append(int(attributes.get("id", 0)))

    def refuse_entity(*_: object) -> None:
        raise GraphFormatError("it declares XML entities, which are never expanded")

    with open(path, "rb") as file:
        if _may_mark_deleted(file):
            file.seek(0)
            parser = expat.ParserCreate()
            parser.StartElementHandler = note
            parser.EntityDeclHandler = refuse_entity
            try:
                parser.ParseFile(file)
            except expat.ExpatError as error:
                reason = f"the XML is truncated or corrupt ({expat.ErrorString(error.code)})"
                raise GraphFormatError(reason, line=error.lineno) from None
    return deleted


def _may_mark_deleted(file: BinaryIO) -> bool:
    """Search the bytes for the mark. This spares nearly all files the far slower parser."""
    tail = b""
    while block := file.read(1 << 20):
        is_utf16 = b"\0" in block[:4]
        if is_utf16 or _DELETE.search(tail + block):
            return True
        tail = block[-8:]
    return False


def current(batches: Iterable[pa.Table], kind: str, deleted: list[int]) -> Iterator[pa.Table]:
    """Yield the objects that are neither invisible nor `deleted`, and refuse several versions."""
    # A history is sorted by id, so only the last object of a batch can go on in the next.
    ids = versions = np.empty(0, np.int64)
    for batch in batches:
        own_ids = numpy_of(batch["id"])
        own_versions = numpy_of(pc.utf8_slice_codeunits(batch["version"], 1).cast(pa.int64()))
        ids = np.append(ids[-1:], own_ids)
        versions = np.append(versions[-1:], own_versions)
        _refuse_history(kind, ids, versions)
        is_visible = numpy_of(pc.ends_with(batch["visible"], "V"))
        yield batch.filter(arrow_of(is_visible & ~np.isin(own_ids, deleted)))


def _refuse_history(kind: str, ids: Longs, versions: Longs) -> None:
    """Raise if an object has two different versions."""
    # Overpass may list an object twice, with the same version or with none, which reads as 0.
    stated = np.flatnonzero(versions)
    order = stated[np.argsort(ids[stated], kind="stable")]
    is_revised = (np.diff(ids[order]) == 0) & (np.diff(versions[order]) != 0)
    if is_revised.any():
        raise GraphFormatError(
            "it holds the map's history, and not one state of it: "
            f"the {kind} {ids[order[is_revised.argmax()]]} has several versions"
        )
