"""The flag that shares searches out to a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from typer import Option

from ..runtime.optional import optional

CONNECT_SECONDS = 10

Dask = Annotated[
    str | None,
    Option("--dask", metavar="ADDRESS", help="Share the work out to this scheduler's cluster."),
]


@contextmanager
def executor_at(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    distributed = optional("distributed", "dask", "--dask")
    with distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False) as client:
        yield client
