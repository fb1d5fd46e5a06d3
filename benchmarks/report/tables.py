"""The tables of times and counts in docs/evaluation.md, from the rows of a run."""

import math
from collections.abc import Iterator

from ..experiments.more_cores import WORKERS
from ..timing import OURS
from .results import Results, markdown, number


def machine(results: Results) -> str:
    first = results.rows[0]
    hardware = f"{first['machine']}; {first['threads']} threads"
    return f"Measured on {first['date']}: {hardware}.\n{first['versions']}."


def graphs(results: Results) -> str:
    def row(graph: str) -> list[str]:
        facts = {row["setting"]: int(row["value"]) for row in results.where("graphs", graph=graph)}
        sizes = [f"{facts[name]:,}" for name in ("vertices", "edges", "diameter")]
        kind = results.distinct("kind", "graphs", graph=graph)[0]
        return [graph, kind, "yes" if facts["directed"] else "no", *sizes]

    headings = ["graph", "class", "directed", "vertices", "edges", "diameter, at least"]
    return markdown(headings, map(row, results.graphs(experiment="graphs")))


def times(results: Results) -> str:
    problems = results.distinct("problem", "suite")
    return "\n\n".join(_times_of(results, problem) for problem in problems)


def _times_of(results: Results, problem: str) -> str:
    methods = results.distinct("method", "suite", problem=problem)

    def milliseconds(graph: str, method: str) -> float:
        return 1e3 * results.get("seconds", "suite", graph=graph, problem=problem, method=method)

    def cell(graph: str, method: str) -> str:
        mishap = results.mishap("suite", graph=graph, problem=problem, method=method)
        return number(milliseconds(graph, method)) or mishap

    def mean(members: list[str], method: str) -> str:
        product = math.prod(milliseconds(graph, method) for graph in members)
        return number(product ** (1 / len(members)))

    rows = []
    for kind in results.distinct("kind", "suite", problem=problem):
        members = results.distinct("graph", "suite", problem=problem, kind=kind)
        for graph in members:
            rows.append([graph, *(cell(graph, method) for method in methods)])
        if len(members) > 1:
            rows.append([f"*{kind}, mean*", *(mean(members, method) for method in methods)])
    return markdown([problem, *methods], rows)


def losses(results: Results) -> str:
    """List where `auto` is over a fifth slower than another method, or ours loses to a rival."""
    if not results.where("suite"):
        return ""
    rivals = {"scc": ("frontier", "multistep", "graphblas"), "bcc": ("tarjan-vishkin", "graphblas")}
    rows = []
    for cell in results.where("suite", status="ok"):
        graph, problem, method = cell["graph"], cell["problem"], cell["method"]
        picked = results.distinct("value", "suite", graph=graph, problem=problem, method="auto")
        margins = {"auto": 1.2}
        if method in rivals.get(problem, ()):
            margins[OURS[problem]] = 1.0
        for ours, margin in margins.items():
            if (behind := results.speedup(graph, problem, method, ours)) > margin:
                name = f"`auto` ({picked[0]})" if ours == "auto" else f"`{ours}`"
                rows.append([graph, problem, name, f"`{method}`", number(behind, "×")])
    return markdown(["graph", "problem", "ours", "is behind", "by"], rows) or "None."


def rounds(results: Results) -> str:
    def row(graph: str) -> list[str]:
        def bfs(column: str, method: str) -> float:
            return results.get(column, "suite", graph=graph, problem="bfs", method=method)

        counts = bfs("rounds", "vgc"), bfs("rounds", "frontier")
        ratios = counts[1] / counts[0], bfs("visits", "vgc") / bfs("visits", "sequential")
        return [graph, *(f"{count:,.0f}" for count in counts), *map(number, ratios)]

    headings = ["BFS", "`vgc` rounds", "`frontier` rounds", "times fewer", "visits a vertex"]
    return markdown(headings, map(row, results.large_diameter()))


def ablations(results: Results) -> str:
    names = results.graphs(experiment="ablations")

    def cell(graph: str, problem: str, setting: str) -> str:
        def get(column: str) -> float:
            return results.get(column, "ablations", graph=graph, problem=problem, setting=setting)

        vertices = results.get("value", "ablations", graph=graph, setting="vertices")
        counts = f"{get('rounds'):,.0f} / {number(get('visits') / vertices)}"
        if math.isnan(get("seconds")):
            return results.mishap("ablations", graph=graph, problem=problem, setting=setting)
        return f"{number(1e3 * get('seconds'))} / {counts}"

    rows = (
        [problem, setting, *(cell(graph, problem, setting) for graph in names)]
        for problem in ("bfs", "sssp", "scc")
        for setting in results.distinct("setting", "ablations", problem=problem)
    )
    return markdown(["problem", "variant", *names], rows)


def shapes(results: Results) -> str:
    def cell(graph: str, problem: str) -> str:
        pairs = ("auto", "sequential"), (OURS[problem], "sequential"), ("sequential", "scipy")
        ratios = [number(1 / results.speedup(graph, problem, *p, "shapes")) for p in pairs]
        mishap = results.mishap("shapes", graph=graph, problem=problem)
        return " / ".join(filter(None, [*ratios, mishap]))

    rows = (
        [g, *(cell(g, problem) for problem in OURS)] for g in results.graphs(experiment="shapes")
    )
    return markdown(["graph", *OURS], rows)


def scale(results: Results) -> str:
    def rows() -> Iterator[list[str]]:
        for graph in sorted(results.graphs(experiment="scale")):
            for problem in results.distinct("problem", "scale", graph=graph):
                arcs, size = (
                    results.get("value", "scale", graph=graph, problem=problem, setting=s)
                    for s in ("arcs", "vertices")
                )
                cells = []
                for row in results.where("scale", graph=graph, problem=problem, setting=""):
                    text = row["status"]
                    if row["status"] == "ok":
                        time = 1e9 * float(row["seconds"]) / arcs
                        peak = float(row["value"]) / size
                        text = f"{number(time)} ns, {peak:.0f} B"
                    cells.append(f"`{row['method']}` {text}")
                yield [graph, problem, f"{arcs / 1e6:,.0f} M", *[*cells, "", ""][:2]]

    return markdown(["graph", "problem", "arcs", "ours", "beside"], rows())


def serial(results: Results) -> str:
    def rows() -> Iterator[list[str]]:
        for experiment in ("serial", "builders", "hierarchies"):
            for row in results.where(experiment, status="ok"):
                share = float(row["value"])
                ceiling = 1 / (share + (1 - share) / WORKERS[-1])
                figures = 1e3 * float(row["seconds"]), 100 * share, ceiling
                yield [row["graph"], f"`{row['problem']}`", *map(number, figures)]

    return markdown(["graph", "call", "time", "serial share", f"at most, on {WORKERS[-1]}"], rows())


def speedups_by_cores(results: Results, graph: str, problem: str, method: str) -> list[float]:
    """Return the "measured" or "modelled" speed-ups for all WORKERS, with NaN for any missing."""

    def seconds(method: str, workers: int) -> float:
        cell = {"graph": graph, "problem": problem, "method": method, "setting": str(workers)}
        return results.get("seconds", "model", **cell)

    return [seconds("measured", 1) / seconds(method, workers) for workers in WORKERS]


def model(results: Results) -> str:
    shown = 2, 8, 32, 96

    def rows() -> Iterator[list[str]]:
        for graph in results.graphs(experiment="model"):
            for problem in results.distinct("problem", "model", graph=graph, method="measured"):
                measured = speedups_by_cores(results, graph, problem, "measured")[1]
                modelled = speedups_by_cores(results, graph, problem, "modelled")
                error = f"{measured / modelled[1] - 1:+.0%}"
                speedups = (number(modelled[WORKERS.index(workers)]) for workers in shown)
                yield [graph, problem, number(measured), error, *speedups]

    headings = ["graph", "problem", "measured, 2", "error, 2", *(f"model, {k}" for k in shown)]
    table = markdown(headings, rows())
    launch, each_round = (
        number(1e6 * results.get("seconds", "model", problem=cost)) for cost in ("launch", "round")
    )
    costs = f"Each further thread costs a launch {launch} µs. A round costs {each_round} µs."
    return table and f"{table}\n\n{costs}"


def memory(results: Results) -> str:
    def row(problem: str, method: str) -> list[str]:
        peaks = [
            float(r["value"])
            for r in results.where("first", problem=problem, method=method, setting="scratch")
        ]
        ratios = [
            results.speedup(g, problem, "auto", "scipy", "first")
            for g in results.graphs(experiment="first")
        ]
        known = [ratio for ratio in ratios if ratio > 0]
        spans = [
            f"{min(v):.{d}f} to {max(v):.{d}f}" if v else "" for v, d in ((peaks, 0), (known, 2))
        ]
        return [f"{problem} `{method}`", *spans]

    if not results.where("first"):
        return ""
    methods = [*OURS.items(), ("bcc", "tarjan-vishkin")]
    return markdown(
        ["method", "scratch, bytes a vertex", "first call of `auto`, speed-up over SciPy"],
        (row(*m) for m in methods),
    )


def practical(results: Results) -> str:
    def rows() -> Iterator[list[str]]:
        for experiment in ("reading", "building", "backend", "small", "Ctrl-C"):
            for graph in results.graphs(experiment=experiment):
                for problem in results.distinct("problem", experiment, graph=graph):
                    cells = [
                        f"{row['method']} {number(1e3 * float(row['seconds']))} ms"
                        if row["seconds"]
                        else f"peak {float(row['value']):.0f} B an edge"
                        for row in results.where(experiment, graph=graph, problem=problem)
                        if row["method"] != "lines"
                    ]
                    yield [experiment, graph, problem, ", ".join(cells)]
        for problem in results.distinct("problem", "one CPU"):
            one, two = (results.get("seconds", "one CPU", problem=problem, setting=k) for k in "12")
            yield [
                "one CPU",
                results.graphs(experiment="one CPU")[0],
                problem,
                f"two workers take {number(two / one)}× one's time",
            ]
        for row in results.where("pairs", method="near", graph="USA-road-NE"):
            yield ["near pairs", row["graph"], "path", f"{number(1e3 * float(row['seconds']))} ms"]

    return markdown(["what", "on", "call", "result"], rows())
