"""Setting attributes for a while."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def patched(target: Any, /, **attributes: Any) -> Iterator[None]:
    absent = object()
    before = {name: getattr(target, name, absent) for name in attributes}
    try:
        for name, value in attributes.items():
            setattr(target, name, value)
        yield
    finally:
        for name, value in before.items():
            if value is absent:
                delattr(target, name)
            else:
                setattr(target, name, value)
