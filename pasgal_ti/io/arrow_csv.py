"""Calling Arrow's CSV reader so that it cannot end the process."""

from typing import Any

import pyarrow as pa
import pyarrow.csv

from ..runtime import memory

_BYTES_PER_BYTE = 16  # A field of one digit becomes an offset and a number, in buffers that double.
_OWN_THREADS = 1 << 25  # Even a serial read starts two threads, which need stacks.
_BYTES_PER_THREAD = 1 << 27  # A thread reserves a stack, and an arena of the C allocator.


def read_csv(data: bytes, reading: Any, parsing: Any, converting: Any) -> Any:
    """Call `pyarrow.csv.read_csv` if there is room, since it aborts when it is refused memory."""
    needed = _BYTES_PER_BYTE * len(data) + _OWN_THREADS
    room = memory.address_space()
    if needed > room:
        raise MemoryError(
            f"parsing it needs {memory.spell(needed)} of memory; {memory.spell(room)} is available"
        )
    if needed + _BYTES_PER_THREAD * pa.cpu_count() > room:
        reading.use_threads = False
    # Arrow's threads may let go of the input after the call has returned. Bytes of Python's would
    # need the GIL for that, and asking for it while the interpreter exits is an abort.
    copy = pa.allocate_buffer(len(data))
    memoryview(copy).cast("B")[:] = data
    return pyarrow.csv.read_csv(pa.BufferReader(copy), reading, parsing, converting)
