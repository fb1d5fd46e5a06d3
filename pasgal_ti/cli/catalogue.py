"""Where each command lives, so that running one imports no other's modules."""

import importlib
from collections.abc import Callable

from ..registry.catalogue import HOMES as PROBLEMS
from ..registry.catalogue import problem_named, problems
from .plain import plain_command

Command = Callable[..., None]

HOMES = {  # in the order of --help
    name: module
    for module, names in {
        "searches": "bfs sssp",
        "structure": "cc forest edge-components",
        "distances": "path distances table access",
        "centrality": "closeness betweenness diameter",
        "files": "info convert prepare generate",
        "comparing": "compare methods",
        "compiling": "compile",
    }.items()
    for name in names.split()
}


def commands_for(word: str) -> list[Command]:
    """The command that `word` names; or else all, for --help and for other packages' problems."""
    if word in HOMES or (word in PROBLEMS and _is_plain(word)):
        return [_command(word)]
    searches, others = list(HOMES)[:2], list(HOMES)[2:]
    return [_command(name) for name in (*searches, *filter(_is_plain, problems()), *others)]


def _is_plain(problem: str) -> bool:
    return problem not in HOMES and not problem_named(problem)._parameters()


def _command(name: str) -> Command:
    if name not in HOMES:
        return plain_command(problem_named(name))
    module = importlib.import_module(f".{HOMES[name]}", __package__)
    return getattr(module, name.replace("-", "_"))
