"""The common checks, for every registered problem and method."""

import inspect

import pytest

import pasgal_ti as pg

from ..cases import SLOW_WITH_RULES
from . import common

METHODS = [
    pytest.param(p, m, marks=[pytest.mark.slow] * (p == "propagate" and m in SLOW_WITH_RULES))
    for p in pg.registry.problems()
    for m in ["auto", *pg.registry.methods(p)]
]


@pytest.mark.kernels
@pytest.mark.parametrize(("problem", "method"), METHODS)
def test_results_verify_agree_and_pickle(problem, method, threads):
    common.check_method(problem, method)


@pytest.mark.parametrize("problem", pg.registry.problems())
def test_the_verifier_can_fail(problem):
    common.check_verifier(problem)


def public_calls():
    for owner, names in (
        (pg, pg.__all__),
        (pg.registry, pg.registry.__all__),
        (pg.Graph, dir(pg.Graph)),
    ):
        values = (getattr(owner, name) for name in names if not name.startswith("_"))
        yield from (value for value in values if inspect.isroutine(value))


@pytest.mark.parametrize("call", list(public_calls()), ids=lambda call: call.__name__)
def test_every_public_call_documents_its_parameters(call):
    text = inspect.getdoc(call)
    listed = text.partition("Parameters\n---")[2].partition("\n\n")[0]
    headings = [line.partition(" :")[0] for line in listed.splitlines() if line[:1] != " "]
    named = {name.strip("* ") for heading in headings for name in heading.split(",")}
    parameters = set(inspect.signature(call).parameters) - {"self"}
    assert {name for name in parameters - named if f"`{name}`" not in text} == set()
