"""Cutting the elimination tree into tasks, in rounds such that each comes after all below it."""

from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any

import numpy as np

from ...parallel.sweep import Chunks, Span, sweep
from ...runtime import ALONE, Ints, Longs, checks, func, get_num_threads, launch, ti
from .structure import NO_PARENT
from .topology import Topology

TASKS_PER_WORKER = 24  # more even out the load near the root, and take more launches
LEAST_TASK, MOST_TASK = 1 << 15, 1 << 25  # in triangles; the most keeps Ctrl-C waiting 0.1 s


@dataclass(frozen=True)
class Schedule:
    vertices: Ints  # task by task, and rising within each
    rounds: list[Chunks]  # of places in `vertices`


@func
def _weigh(topology: Topology, work: Longs, span: Span) -> None:
    for vertex in range(span.begin, span.end):
        total = ti.i64(8)
        for arc in range(topology.lower.offsets[vertex], topology.lower.offsets[vertex + 1]):
            total += (
                4 + topology.upper.offsets[topology.lower.targets[arc] + 1] - topology.edges[arc]
            )
        work[vertex] = total


@func
def _add_upwards(parents: Ints, totals: Longs, worker: int) -> None:
    for vertex in range(parents.shape[0]):
        if parents[vertex] != NO_PARENT:
            totals[parents[vertex]] = totals[parents[vertex]] + totals[vertex]


def schedule_of(topology: Topology) -> Schedule:
    """The first round has whole subtrees. Above those, a task is a stretch of one separator."""
    parents, work = topology.tree.parents, np.empty(len(topology.tree.order), np.int64)
    sweep(_weigh, topology.lower, topology, work)
    share = int(work.sum()) // (TASKS_PER_WORKER * get_num_threads())
    most = checks.sized(min(max(share, LEAST_TASK), MOST_TASK), 64)
    below = work.copy()
    launch(_add_upwards, ALONE, parents, below)
    is_high = below > most
    low = np.flatnonzero(~is_high)
    ends = 1 + np.flatnonzero((parents[low] == NO_PARENT) | is_high[parents[low]])
    ends = ends[np.diff(np.cumsum(work[low])[ends - 1] // most, append=-1) != 0]
    rounds = [[low[begin:end] for begin, end in pairwise([0, *ends.tolist()])]]
    rounds += _stretches(np.flatnonzero(is_high), parents, work, most)
    vertices = np.concatenate([low[:0], *chain.from_iterable(rounds)], dtype=np.int32)
    chunks, begin = [], 0
    for tasks in rounds:
        bounds = np.cumsum([begin, *map(len, tasks)], dtype=np.int32)
        chunks.append(Chunks.at(bounds, [work[task].sum() // 4 for task in tasks]))
        begin = bounds[-1]
    return Schedule(vertices, chunks)


def _stretches(high: Longs, parents: Ints, work: Longs, most: int) -> list[list[Any]]:
    rounds: list[list[list[int]]] = []
    children: dict[int, list[tuple[int, list[int], int]]] = {}  # the round, task and work of each
    for vertex, parent, own in zip(
        *(a.tolist() for a in (high, parents[high], work[high])), strict=True
    ):
        under = children.pop(vertex, [])
        if len(under) == 1 and under[0][2] < most:
            number, task, done = under[0]
        else:
            number, task, done = 1 + max((child[0] for child in under), default=-1), [], 0
            rounds += [[]] if number == len(rounds) else []
            rounds[number].append(task)
        task.append(vertex)
        children.setdefault(parent, []).append((number, task, done + own))
    return rounds
