"""What must hold for any problem. test_common.py runs it on all."""

import pickle
from functools import cache

import pasgal_ti as pg
from pasgal_ti.comparison.trial import Verdict
from pasgal_ti.graph.unsuited import UnsuitedError
from pasgal_ti.registry.call import Call
from pasgal_ti.registry.catalogue import problem_named

TINY = "road,n=36,directed=0,weights=none"  # asked in whole, as some peers take no sample
SPECS = [
    TINY,
    "road,n=300",
    "knn,n=200,weights=wide",
    "rmat,scale=7,directed=0",
    "srec,rows=8,columns=20,weights=none",
]
generated = cache(pg.generate)


def asked(problem, spec):
    kind = problem_named(problem)
    graph = kind.example(generated(spec))
    return kind(graph, **kind.pick(graph, 0, {}, None if spec == TINY else 20)[0])


def check_method(problem, method):
    """Its results pass the verifier, agree with those of `auto`, and can be stored."""
    taken = 0
    for spec in SPECS:
        question = asked(problem, spec)
        try:
            result = Call(question, method).solve()
        except UnsuitedError:
            continue
        taken += 1
        assert question.fault_in(result) is None, spec
        verdict, again = Verdict.on(question, result), asked(problem, spec)
        assert verdict.agrees_with(Verdict.on(again, Call(again).solve())), spec
        assert verdict.agrees_with(Verdict.on(question, pickle.loads(pickle.dumps(result))))
    assert taken


def check_verifier(problem):
    """It rejects the result for another graph of the same size."""
    question, other = (asked(problem, f"road,n=300,seed={seed}") for seed in (1, 2))
    assert question.fault_in(Call(other).solve())
