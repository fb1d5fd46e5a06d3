"""The tables of speed-ups in docs/evaluation.md."""

from collections.abc import Iterator

from ..cpp.programs import SUITES
from ..store import Row
from .results import Results, geometric_mean, markdown, number

# Each row names a problem, our method, and what that is set against.
RIVALS = (
    ("bfs", "vgc", "scipy"),
    ("bfs", "auto", "scipy"),
    ("bfs", "vgc", "graphblas"),
    ("sssp", "auto", "scipy"),
    ("scc", "vgc", "scipy"),
    ("scc", "auto", "scipy"),
    ("cc", "auto", "scipy"),
    ("bcc", "fast", "sequential"),
    ("bcc", "auto", "igraph's articulation points"),
    ("kcore", "auto", "the faster of igraph and NetworKit"),
    ("path", "bidirectional", "our own sssp"),
)


def _ratio(results: Results, graph: str, problem: str, method: str, over: str) -> float:
    if problem == "path":
        return results.speedup(graph, problem, "path", "sssp", "pairs")
    if "articulation" in over:
        return results.speedup(graph, problem, method, "igraph", "points")
    rivals = ("igraph", "networkit") if problem == "kcore" else (over,)
    known = [
        ratio for rival in rivals if (ratio := results.speedup(graph, problem, method, rival)) > 0
    ]
    return min(known, default=float("nan"))


def ratios(results: Results) -> str:
    classes = {"large diameter": results.large_diameter()}
    classes |= {kind: results.graphs(kind) for kind in results.distinct("kind", "suite")}

    def cell(graphs: list[str], *rival: str) -> str:
        known = [ratio for graph in graphs if (ratio := _ratio(results, graph, *rival)) > 0]
        least = f" ({number(min(known))})" if len(known) > 1 else ""
        return number(geometric_mean(known), "×") + least

    rows = (
        [f"{problem} `{method}`", over, *cells]
        for problem, method, over in RIVALS
        if any(cells := [cell(graphs, problem, method, over) for graphs in classes.values()])
    )
    return markdown(["method", "against", *classes], rows)


# The jobs of these experiments need no prefix to be understood.
_NAMED_BY_JOB = "many", "centrality", "structure", "osrm", "towns", "csgraph"


def _beside_the_first(results: Results, *experiments: str) -> str:
    def spelt(row: Row, first: Row) -> str:
        if not row["seconds"]:
            return f"{row['method']} {number(float(row['value']))}"
        seconds = float(row["seconds"])
        time = number(seconds, " s") if seconds >= 10 else number(1e3 * seconds, " ms")
        ratio = "" if row is first else f" ({number(seconds / float(first['seconds']), '×')})"
        star = "*" if row["setting"] == "sample" else ""
        return f"{row['method']} {time}{star}{ratio}"

    def rows() -> Iterator[list[str]]:
        for experiment in experiments:
            for problem in results.distinct("problem", experiment):
                for graph in results.distinct("graph", experiment, problem=problem) or [""]:
                    cells = results.where(experiment, graph=graph, problem=problem)
                    name = problem if experiment in _NAMED_BY_JOB else f"{experiment}: {problem}"
                    yield [name, graph, ", ".join(spelt(row, cells[0]) for row in cells)]

    return markdown(["job", "on", "result"], rows())


def many(results: Results) -> str:
    return _beside_the_first(results, "many", "growth")


def streets(results: Results) -> str:
    return _beside_the_first(results, "osrm", "towns")


def csgraph(results: Results) -> str:
    return _beside_the_first(results, "csgraph")


def whole(results: Results) -> str:
    return _beside_the_first(results, "centrality", "all sources", "structure")


def conveniences(results: Results) -> str:
    return _beside_the_first(results, "labels", "reordering", "streets", "streaming")


def clock(results: Results) -> str:
    return _beside_the_first(
        results, "one call", "five calls", "commands", "small city", "later calls", "first demo"
    )


def choices(results: Results) -> str:
    def cell(graph: str, size: str) -> str:
        regrets = (
            results.speedup(graph, size, other, "auto", "choices")
            for other in ("dijkstra", "hierarchy")
        )
        return number(max((regret for regret in regrets if regret > 0), default=float("nan")))

    sizes = results.distinct("problem", "choices")
    rows = (
        [graph, *(cell(graph, size) for size in sizes)]
        for graph in results.graphs(experiment="choices")
    )
    return markdown(["graph", *sizes], rows)


def _over_the_faster_program(results: Results, experiment: str, graph: str, problem: str) -> str:
    speedups = (results.speedup(graph, problem, "auto", suite, experiment) for suite in SUITES)
    return number(min((ratio for ratio in speedups if ratio > 0), default=float("nan")), "×")


def programs(results: Results) -> str:
    def cell(**where: str) -> str:
        time = number(1e3 * results.get("seconds", "programs", **where))
        settings = [f"({setting})" for setting in results.distinct("value", "programs", **where)]
        return " ".join([time, *settings]) if time else results.mishap("programs", **where)

    def row(graph: str, problem: str) -> list[str]:
        times = [cell(graph=graph, problem=problem, method=method) for method in ("auto", *SUITES)]
        speedup = _over_the_faster_program(results, "programs", graph, problem)
        return [graph, problem, *times, speedup]

    rows = (
        row(graph, problem)
        for graph in results.graphs(experiment="programs")
        for problem in results.distinct("problem", "programs", graph=graph)
    )
    return markdown(["graph", "problem", "ours", *SUITES, "speed-up"], rows)


def paper(results: Results) -> str:
    def cell(**where: str) -> str:
        return number(results.get("seconds", "paper", **where)) or results.mishap("paper", **where)

    def row(graph: str, problem: str) -> list[str]:
        arcs = results.get("value", "paper", graph=graph, problem=problem, setting="arcs")
        methods = "auto", "sequential", *SUITES
        times = [cell(graph=graph, problem=problem, method=method) for method in methods]
        speedup = _over_the_faster_program(results, "paper", graph, problem)
        return [graph, problem, number(arcs / 1e6, " M"), *times, speedup]

    rows = (
        row(graph, problem)
        for graph in results.graphs(experiment="paper")
        for problem in results.distinct("problem", "paper", graph=graph)
    )
    return markdown(["graph", "problem", "arcs", "ours", "`sequential`", *SUITES, "speed-up"], rows)


def wide(results: Results) -> str:
    graphs = results.graphs(experiment="wide")
    rows = (
        [problem, *(number(results.get("value", "wide", graph=g, problem=problem)) for g in graphs)]
        for problem in results.distinct("problem", "wide")
    )
    return markdown(["call", *graphs], rows)
