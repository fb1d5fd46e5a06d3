"""python -m benchmarks [EXPERIMENT ...]: measure what is missing from the CSV, then report."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pasgal_ti as pg
from pasgal_ti.generators import PREFIX
from pasgal_ti.registry.catalogue import problem_named

from . import graphs, report
from .cpp import programs as peers
from .experiments import ablations, streets
from .experiments import beside_cpp as programs
from .experiments import billions_of_arcs as wide
from .experiments import centrality_and_structure as whole
from .experiments import labels_and_files as conveniences
from .experiments import large_graphs as scale
from .experiments import many_searches as many
from .experiments import more_cores as model
from .experiments import overheads as practical
from .experiments import paper_sizes as paper
from .experiments import scipy_interface as adapter
from .experiments import serial_share as serial
from .experiments import single_passes as suite
from .experiments import whole_clock as clock
from .graphs import Entry
from .progress import JobCounter
from .store import FINISHED, Log, read_rows, run_job
from .timing import OURS, Plan

EXPERIMENTS = (
    "suite",
    "threads",
    "first",
    "pairs",
    "ablations",
    "shapes",
    "practical",
    "scale",
    "serial",
    "model",
    "programs",
    "paper",
    "many",
    "choices",
    "streets",
    "csgraph",
    "centrality",
    "structure",
    "conveniences",
    "wide",
    "clock",
)
# A job is its experiment, its graph, and the function that measures it with its arguments.
Job = tuple[str, Entry | None, Any, tuple[Any, ...]]


def jobs_of(
    experiment: str,
    entries: Sequence[Entry],
    plan: Plan,
    problems: list[str],
    released: str | None = None,
) -> Iterator[Job]:
    own = [entry for entry in entries if entry.kind == "yours"]
    named = {entry.name: entry for entry in entries}
    few = [named[name] for name in ("USA-road-NE", "k-NN", "RMAT") if name in named] or entries
    if experiment == "suite":
        yield from (("suite", e, suite.all_methods, (e, plan, problems)) for e in entries)
    elif experiment == "first":
        yield from (("first", e, suite.first_calls_and_memory, (e, plan)) for e in entries)
    elif experiment == "pairs":
        yield from (("pairs", e, suite.random_pairs, (e, plan)) for e in entries)
    elif experiment == "threads":
        yield from (("threads", e, suite.threads, (e, plan)) for e in few)
    elif experiment == "ablations":
        yield from (("ablations", e, ablations.ablations, (e, plan)) for e in few)
    elif experiment == "shapes":
        yield from (("shapes", e, suite.hard_shape, (e, plan)) for e in graphs.HARD_SHAPES)
    elif experiment == "many":
        yield from (("many", e, many.hierarchy, (e,)) for e in own or graphs.ROADS)
        if not own:
            yield from (("growth", e, many.growth, (e,)) for e in graphs.GROWING)
    elif experiment == "choices":
        yield from (("choices", e, many.choices, (e,)) for e in own or graphs.CHOICES)
    elif experiment == "serial":
        yield from (("serial", e, serial.algorithms, (e,)) for e in own or graphs.LARGE)
        yield from (("builders", e, serial.builders, (e,)) for e in own or graphs.LARGE[:1])
        yield from (("hierarchies", e, serial.hierarchies, (e,)) for e in own or graphs.ROADS[1:])
    elif experiment == "model":
        yield from (("model", e, model.cores, (e,)) for e in own or graphs.MODELLED)
    elif experiment == "csgraph":
        yield "csgraph", Entry("Swiss roll of 10,000", "", "gen:"), adapter.isomap, ()
        yield from (("csgraph", e, adapter.all_pairs, (e,)) for e in own or graphs.CITIES[:1])
        yield "csgraph", Entry("matrices of all kinds", "", "gen:"), adapter.worst_cases, ()
    elif experiment == "streets":
        if reason := streets.why_osrm_is_skipped():
            print(f"streets beside OSRM: skipped, as {reason}", file=sys.stderr)
        else:
            yield from (("osrm", e, streets.beside_osrm, (e,)) for e in own or graphs.EXTRACTS)
        if not own:
            yield from (("towns", e, streets.growth, (e,)) for e in graphs.TOWNS)
    elif experiment == "programs":
        if found := _programs_for("programs"):
            chosen = [program for program in found if program.problem in problems]
            yield from (
                ("programs", e, programs.beside_programs, (e, plan, chosen)) for e in entries
            )
    elif experiment == "paper":
        found = _programs_for("paper beside the C++")
        generated = [entry for entry in own if entry.origin.startswith(PREFIX)]
        tori = generated if own else graphs.PAPER
        yield from (("paper", e, paper.full_size, (e, found)) for e in tori)
    elif experiment == "centrality":
        yield from (("centrality", e, whole.centrality, (e,)) for e in own or graphs.CENTRAL)
        yield from (("all sources", e, whole.all_sources, (e,)) for e in own or [graphs.NEW_YORK])
    elif experiment == "structure":
        yield from (("structure", e, whole.structure, (e,)) for e in own or graphs.STRUCTURED)
    elif experiment == "wide":
        yield from (("wide", e, wide.arcs, (e,)) for e in graphs.RINGS)
    elif experiment == "clock":
        city, large = graphs.CITIES[0], graphs.SUITE[0]
        yield "one call", large, clock.one_call, (large,)
        yield "five calls", city, clock.five_calls, (city, released)
        yield "commands", graphs.STREET_FILE, clock.commands, (graphs.STREET_FILE,)
        yield from (("small city", e, clock.small_city, (e,)) for e in graphs.CITIES[:2])
        yield "later calls", graphs.NEW_YORK, clock.later_calls, (graphs.NEW_YORK, released)
        yield "first demo", None, clock.first_demo, (released,)
    elif experiment == "conveniences":
        for function, entry in (
            (conveniences.labels, Entry("3 million edges", "", "gen:")),
            (conveniences.reordering, graphs.SUITE[3]),
            (conveniences.streets, graphs.STREETS),
            (conveniences.streaming, Entry("671 million edges", "", "gen:")),
        ):
            yield function.__name__.replace("_", " "), entry, function, (entry,)
    elif experiment == "practical":
        yield "small", None, practical.small_calls, ()
        yield "one CPU", few[0], practical.one_cpu, (few[0], plan)
        yield from (("Ctrl-C", e, practical.interruptions, (e,)) for e in few[-2:])
        yield from (
            ("building", e, practical.building, (e,))
            for e in entries
            if e.name in ("road", "k-NN", "REC")
        )
        for millions in (3, 30):
            lines = Entry(f"{millions} million lines", "", "gen:")
            yield "reading", lines, practical.reading, (millions * 10**6,)
        yield "backend", graphs.CITIES[-1], practical.backend, (graphs.CITIES[-1],)
    else:
        for entry in (*(e for e in graphs.SUITE if e.name in ("road", "RMAT")), *graphs.TEN_TIMES):
            problems_at_scale = "scc", "bfs", "sssp", "cc", "bcc"
            yield "scale", entry, scale.large_graph, (entry, problems_at_scale, "scipy")


def _programs_for(purpose: str) -> list[peers.Program]:
    """Find the C++ programs, and say what is skipped if there are none."""
    found = peers.find_programs()
    if not found:
        print(f"{purpose}: skipped, as {peers.why_none_are_found()}", file=sys.stderr)
    return found


def single_problems() -> list[str]:
    """List the suite's problems. The others have experiments and graphs of their own."""
    elsewhere = {*whole.STRUCTURE, "path"} - {*OURS}
    return [
        name
        for name in pg.registry.problems()
        if not problem_named(name).many_searches and name not in elsewhere
    ]


def run_jobs(jobs: Sequence[Job], path: Path, only_problems: Sequence[str]) -> list[str]:
    """Run the jobs that the CSV at `path` lacks, and return the names of those that fail."""
    counter = JobCounter(len(jobs))
    failed = []
    for experiment, entry, function, arguments in jobs:
        graph, kind = (entry.name, entry.kind) if entry else ("", "")
        name = " ".join(filter(None, [experiment, graph, *only_problems]))
        log = Log(path, name, experiment, graph, kind)
        if entry and not entry.present:
            counter.announce(f"{name}: skipped, as {entry.origin} is absent")
        elif log.has(status=FINISHED):
            counter.announce(f"{name}: already in {path.name}")
        else:
            counter.announce(name)
            if not run_job(log, function, *arguments):
                failed.append(name)
    return failed


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("experiments", nargs="*", help=f"{', '.join(EXPERIMENTS)}, all, or report")
    parser.add_argument(
        "--graph", action="append", help="a file or gen: spec, in place of the suite"
    )
    parser.add_argument("--problem", action="append", choices=pg.registry.problems())
    parser.add_argument("--quick", action="store_true", help="small graphs and few runs")
    parser.add_argument("--timeout", type=float, default=Plan.timeout, help="seconds for one run")
    parser.add_argument("--sources", type=int, default=Plan.sources, help="for each search")
    parser.add_argument("--without", action="append", default=[], help="a method to leave out")
    parser.add_argument("--csv", type=Path, help="where results go; delete it to start afresh")
    parser.add_argument("--released", metavar="PYTHON", help="one with the last release, for clock")
    parser.add_argument("--docs", action="store_true", help="put the report into docs/")
    options = parser.parse_args(arguments)
    wanted = (
        list(EXPERIMENTS) if options.experiments == ["all"] else options.experiments or ["suite"]
    )
    if unknown := set(wanted) - {*EXPERIMENTS, "report"}:
        parser.error(f"unknown experiment {unknown.pop()!r}")
    own = [Entry(Path(name).name, "yours", name) for name in options.graph or ()]
    entries = own or (graphs.QUICK if options.quick else graphs.SUITE)
    plan = Plan(sources=options.sources, timeout=options.timeout, without=tuple(options.without))
    if options.quick:
        plan = replace(plan, repeats=3, sources=1, patience=0.3)
    path = options.csv or graphs.CACHE.with_name("quick.csv" if options.quick else "results.csv")
    problems = options.problem or single_problems()
    jobs = [
        job
        for experiment in wanted
        if experiment != "report"
        for job in jobs_of(experiment, entries, plan, problems, options.released)
    ]
    failed = run_jobs(jobs, path, options.problem or ())
    rows = read_rows(path)
    report.write(rows, path, graphs.ROOT / "docs" if options.docs else None)
    failed += [
        f"{row['job']}: {row['method']}" for row in rows if row["status"] in ("disagrees", "failed")
    ]
    if failed:
        print("failed or wrong:", ", ".join(failed), file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
