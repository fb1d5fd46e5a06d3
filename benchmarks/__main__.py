"""python -m benchmarks [EXPERIMENT ...]: measure what is missing from the CSV, then report."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pasgal_ti as pg

from . import graphs, report
from .experiment import Job, Request
from .experiments import all_experiments
from .graphs import Entry
from .progress import JobCounter
from .store import FINISHED, Log, read_rows, run_job
from .timing import Plan


def run_jobs(jobs: Sequence[Job], path: Path, only_problems: Sequence[str]) -> list[str]:
    """Run the jobs that the CSV at `path` lacks, and return the names of those that fail."""
    counter = JobCounter(len(jobs))
    failed = []
    for label, entry, function, arguments in jobs:
        graph, kind = (entry.name, entry.kind) if entry else ("", "")
        name = " ".join(filter(None, [label, graph, *only_problems]))
        log = Log(path, name, label, graph, kind)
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
    experiments = all_experiments()
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("experiments", nargs="*", help=f"{', '.join(experiments)}, all, or report")
    parser.add_argument(
        "--graph", action="append", help="a file or gen: spec, in place of the suite"
    )
    parser.add_argument("--only", action="append", metavar="NAME", help="a graph to keep")
    parser.add_argument("--problem", action="append", choices=pg.registry.problems())
    parser.add_argument("--quick", action="store_true", help="small graphs and few runs")
    parser.add_argument("--timeout", type=float, default=Plan.timeout, help="seconds for one run")
    parser.add_argument("--sources", type=int, default=Plan.sources, help="for each search")
    parser.add_argument("--without", action="append", default=[], help="a method to leave out")
    parser.add_argument("--csv", type=Path, help="where results go; delete it to start afresh")
    parser.add_argument("--released", metavar="PYTHON", help="one with the last release, for clock")
    parser.add_argument("--docs", action="store_true", help="replace their tables in docs/")
    options = parser.parse_args(arguments)
    names = options.experiments or ["suite"]
    only_reports = names == ["report"]
    if names == ["all"] or only_reports:
        names = list(experiments)
    if unknown := set(names) - set(experiments):
        parser.error(f"unknown experiment {unknown.pop()!r}")
    wanted = [experiments[name] for name in names]

    own = [Entry(Path(name).name, "yours", name) for name in options.graph or ()]
    entries = own or (graphs.QUICK if options.quick else graphs.SUITE)
    plan = Plan(sources=options.sources, timeout=options.timeout, without=tuple(options.without))
    if options.quick:
        plan = replace(plan, repeats=3, sources=1, patience=0.3)
    path = options.csv or graphs.CACHE.with_name("quick.csv" if options.quick else "results.csv")
    request = Request(entries, plan, options.problem or (), options.released)
    jobs = [] if only_reports else [job for found in wanted for job in found.jobs(request)]
    if options.only:
        offered = {job.entry.name for job in jobs if job.entry}
        if unknown := set(options.only) - offered:
            parser.error(f"no job has the graph {unknown.pop()!r}; there are {sorted(offered)}")
        jobs = [job for job in jobs if job.entry and job.entry.name in options.only]
    failed = run_jobs(jobs, path, request.problems)

    rows = read_rows(path)
    sections = [section for found in wanted for section in found.sections]
    if options.docs:
        report.fill_in(sections, rows, graphs.ROOT / "docs" / "evaluation.md")
    else:
        report.show(sections, rows, path)
    failed += [
        f"{row['job']}: {row['method']}" for row in rows if row["status"] in ("disagrees", "failed")
    ]
    if failed:
        print("failed or wrong:", ", ".join(failed), file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
