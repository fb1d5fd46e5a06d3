"""A pytest plugin for NetworkX's own tests: it lists the functions that our backend answered."""

import functools
import os
from pathlib import Path

from pasgal_ti.interop.networkx.backend import Backend
from pasgal_ti.interop.networkx.info import FUNCTIONS

answered = set()


def noting(name, function):
    @functools.wraps(function)
    def call(*arguments, **keywords):
        result = function(*arguments, **keywords)
        answered.add(name)
        return result

    return staticmethod(call)


for name in FUNCTIONS:
    setattr(Backend, name, noting(name, getattr(Backend, name)))


def pytest_sessionfinish():
    Path(os.environ["ANSWERED"]).write_text("\n".join(answered))
