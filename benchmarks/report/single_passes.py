"""The tables and figures of the main suite."""

import math

from ..timing import OURS
from . import Drawing, Section, Table
from .figures import by_class, headline
from .results import Results, markdown, mean_and_least, number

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
)


def _ratio(results: Results, graph: str, problem: str, method: str, over: str) -> float:
    if "articulation" in over:
        return results.speedup(graph, problem, method, "igraph", "points")
    rivals = ("igraph", "networkit") if problem == "kcore" else (over,)
    known = [
        ratio for rival in rivals if (ratio := results.speedup(graph, problem, method, rival)) > 0
    ]
    return min(known, default=float("nan"))


def _ratios(results: Results) -> str:
    classes = results.classes("suite")

    def cell(graphs: list[str], *rival: str) -> str:
        return mean_and_least(_ratio(results, graph, *rival) for graph in graphs)

    rows = (
        [f"{problem} `{method}`", over, *cells]
        for problem, method, over in RIVALS
        if any(cells := [cell(graphs, problem, method, over) for graphs in classes.values()])
    )
    return markdown(["method", "against", *classes], rows)


def _graphs(results: Results) -> str:
    def row(graph: str) -> list[str]:
        facts = {row["setting"]: int(row["value"]) for row in results.where("graphs", graph=graph)}
        sizes = [f"{facts[name]:,}" for name in ("vertices", "edges", "diameter")]
        kind = results.distinct("kind", "graphs", graph=graph)[0]
        return [graph, kind, "yes" if facts["directed"] else "no", *sizes]

    headings = ["graph", "class", "directed", "vertices", "edges", "diameter, at least"]
    return markdown(headings, map(row, results.graphs(experiment="graphs")))


def _times(results: Results) -> str:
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


def _losses(results: Results) -> str:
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


def _rounds(results: Results) -> str:
    def row(graph: str) -> list[str]:
        def bfs(column: str, method: str) -> float:
            return results.get(column, "suite", graph=graph, problem="bfs", method=method)

        counts = bfs("rounds", "vgc"), bfs("rounds", "frontier")
        ratios = counts[1] / counts[0], bfs("visits", "vgc") / bfs("visits", "sequential")
        return [graph, *(f"{count:,.0f}" for count in counts), *map(number, ratios)]

    headings = ["BFS", "`vgc` rounds", "`frontier` rounds", "times fewer", "visits a vertex"]
    return markdown(headings, map(row, results.large_diameter()))


SECTIONS: list[Section] = [
    Table(
        "ratios",
        "Speed-ups: the other's time divided by ours, as the geometric mean over a class of "
        "graphs, with the least in brackets. Higher is better.",
        _ratios,
    ),
    Table(
        "graphs",
        "Counts of vertices and edges. The diameter is in hops, ignoring directions.",
        _graphs,
    ),
    Table("times", "Median times in milliseconds. A class's mean is geometric.", _times),
    Table("losses", "`by` is our time divided by that of the faster method.", _losses),
    Table(
        "rounds",
        "Counts of rounds. `times fewer` is those of `frontier` divided by those of `vgc`, "
        "and `visits a vertex` is how often `vgc` visits each vertex that it reaches.",
        _rounds,
    ),
    Drawing("headline", "Speed-up of each method on graphs of large diameter", headline),
    Drawing("classes", "Speed-up over the sequential algorithm, by class", by_class),
]
