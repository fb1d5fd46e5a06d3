"""The flag that shares searches out to a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from ..runtime.optional import optional
from .help import method_flag

# A longer wait suits a slow scheduler, and a shorter one reports a wrong address sooner.
CONNECT_SECONDS = 10

Dask = Annotated[
    str | None,
    method_flag(
        "--dask", metavar="ADDRESS", help="Share the work out to this scheduler's cluster."
    ),
]


@contextmanager
def executor_at(address: str | None) -> Iterator[Any]:
    """Connect to the Dask scheduler at `address`. Without an address, yield None."""
    if address is None:
        yield None
        return
    distributed = optional("distributed", "dask", "--dask")
    with distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False) as client:
        yield client
