"""Callers on several Python threads that share graphs, for test_callers.py and the stress test."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pasgal_ti as pg
from pasgal_ti.graph.unsuited import UnsuitedError
from pasgal_ti.registry.call import Call
from pasgal_ti.registry.catalogue import problem_named

PATIENCE = 120  # seconds, after which a wait counts as a hang; kernels may have to be compiled


def at_once(jobs):
    """What each job returns. They start together, each on a thread of its own."""
    start = threading.Barrier(len(jobs))

    def run(job):
        start.wait(PATIENCE)
        return job()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))


@contextmanager
def flipping(counts):
    """Meanwhile another thread keeps changing the number of workers."""
    stop = threading.Event()

    def flip():
        for count in itertools.cycle(counts):
            pg.set_num_threads(count)
            if stop.wait(0.0002):
                return

    flipper = threading.Thread(target=flip)
    flipper.start()
    try:
        yield
    finally:
        stop.set()
        flipper.join()


def check_callers(graph, calls, counts, repeats=2):
    """Make each (problem, method, seed) of `calls` on its own thread. Returns how many answered.

    Questions are picked and verified on copies, so that the callers meet a graph with no facts.
    """
    shared = {problem: problem_named(problem).example(graph) for problem, _, _ in calls}

    def caller(problem, method, seed):
        kind, apart = problem_named(problem), shared[problem]._but()
        parameters = kind.pick(apart, seed, {}, 20)[0]

        def job():
            try:
                questions = (kind(shared[problem], **parameters) for _ in range(repeats))
                return [Call(question, method).solve() for question in questions]
            except UnsuitedError:
                return []

        return kind(apart, **parameters), job

    questions, jobs = zip(*itertools.starmap(caller, calls), strict=True)
    with flipping(counts):
        answers = at_once(jobs)
    for call, question, results in zip(calls, questions, answers, strict=True):
        for result in results:
            assert (fault := question.fault_in(result)) is None, (call, fault)
    return sum(map(bool, answers))
