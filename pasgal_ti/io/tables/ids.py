"""A column of ids: integers where that loses nothing, else text."""

from typing import Any

import numpy as np
import pyarrow as pa

from ...graph.arrow_arrays import arrow_of, numpy_of, pc
from ...graph.labels import Labels
from ...graph.messages import either
from ...graph.tabular.frames import Ids
from ..errors import GraphFormatError, excerpt
from ..fields import Fields, matches, narrowed
from .sample import SPREADSHEET_ERROR

# So many bytes are searched at a time, so that NumPy's temporary arrays stay in the CPU's cache.
_CACHED_BYTES = 1 << 17
_PLAIN_INTEGER = r"^(0|-?[1-9]\d*)$"
_WHOLE_NUMBER = r"^[+-]?(0|[1-9]\d*)(\.0*|\.\d+[eE]\+?\d+|[eE]\+\d+)?$"
TOTAL = r"(?i)^((grand |sub)?totals?|totale|sum|summe|suma|soma|somme|gesamt|all|mean|average):?$"
# This is no id, whatever the others are.
_NEVER_AN_ID = rf"^({SPREADSHEET_ERROR}|\\N|<NA>)$"
# Among integers, these stand for a gap or a row of sums.
_NO_NUMBER = rf"(?i)^(na|nan|n/a|null|none|nil|unknown|missing|[-?.]+)$|{TOTAL[4:]}"
STRAY_ID = f"{_NO_NUMBER}|{_NEVER_AN_ID}"


def ids_of(column: Fields) -> Any:
    """Return the ids as integers if those would be spelt the same again, and else as text."""
    column.refuse(numpy_of(pc.binary_length(column.values)) == 0, "an id is missing")
    if matches(column.values, _PLAIN_INTEGER).all():
        for kind in (pa.int64(), pa.uint64()):
            try:
                return narrowed(numpy_of(column.values.cast(kind)))
            except pa.ArrowInvalid:
                continue
    return column.values


def whole_numbers_as_integers(*columns: Ids) -> None:
    """Turn ids such as 7.0 or 7.000e+00, as programs that hold floats write them, into integers."""
    texts = [
        (ids, i)
        for ids in columns
        for i, piece in enumerate(ids)
        if not isinstance(piece, np.ndarray)
    ]
    # The first id of each piece rules out most tables of names at once.
    if not all(matches(ids[i][:1], _WHOLE_NUMBER).all() for ids, i in texts):
        return
    converted = []
    for ids, i in texts:
        if not matches(ids[i], _WHOLE_NUMBER).all():
            return
        plain = pc.replace_substring_regex(ids[i], r"^\+|\.0*$", "")
        integers = ids_of(Fields(plain, np.zeros(len(plain), np.int64)))
        if not isinstance(integers, np.ndarray):
            floats = numpy_of(plain.cast(pa.float64()))
            if ((floats != np.rint(floats)) | (np.abs(floats) >= 2**53)).any():
                return
            integers = floats.astype(np.int64)
        converted.append(integers)
    for (ids, i), integers in zip(texts, converted, strict=True):
        ids[i] = integers


def refuse_stray_ids(labels: Labels) -> None:
    """Raise if an id may stand for a gap, such as NULL among numbers."""
    if labels.numeric:
        return
    texts = arrow_of(labels.values)
    strays = matches(texts, STRAY_ID)
    if strays.any() and (strays.all() or not (strays | matches(texts, _WHOLE_NUMBER)).all()):
        strays = matches(texts, _NEVER_AN_ID)
    if strays.any():
        raise GraphFormatError(
            f"the id {excerpt(labels.values[strays.argmax()])} may be a vertex, or stand for none; "
            + either("stray_ids", "keep", "skip")
        )


def look_alikes(texts: Any) -> list[str]:
    """Find two distinct ids that differ only in letter case, Unicode form or a last point."""
    folded = pc.utf8_lower(pc.utf8_normalize(texts, "NFKC"))
    codes = numpy_of(pc.utf8_rtrim(folded, ".").dictionary_encode().indices)
    counts = np.bincount(codes)
    if counts.max(initial=0) < 2:
        return []
    return [texts[int(i)].as_py() for i in np.flatnonzero(codes == counts.argmax())[:2]]


def has_padded_number(data: bytes) -> bool:
    """Tell whether a field may start like 007 or 0x7, which Arrow would take for 7."""
    whole = np.frombuffer(data, np.uint8)
    for start in range(0, len(whole), _CACHED_BYTES):
        # Each slice has one more byte at either side, as the neighbours of a zero matter.
        if start:
            codes = whole[start - 1 : start + _CACHED_BYTES + 1]
        else:
            codes = np.insert(whole[: _CACHED_BYTES + 1], 0, 0)
        # Subtracting wraps round, so this asks for none of ".", "/" and the digits before a zero.
        leading = (codes[1:-1] == ord("0")) & (codes[:-2] - np.uint8(ord(".")) > 11)
        if leading.any():
            after = codes[2:][leading]
            if ((after - np.uint8(ord("0")) < 10) | (after | 32 == ord("x"))).any():
                return True
    return False
