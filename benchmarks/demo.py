"""python -m benchmarks.demo: the paper's four problems beside GraphBLAS and SciPy."""

import math
import sys

import pasgal_ti as pg
from pasgal_ti.comparison import WITHOUT_GRAPHBLAS, spell_seconds
from pasgal_ti.registry.catalogue import problem_named

SPEC = "knn,n=1000000,k=5"
# These are the paper's four problems, with our implementations of its methods.
PAPERS_METHODS = {"bfs": "vgc", "sssp": "delta", "scc": "vgc", "bcc": "fast"}
OTHERS = "graphblas", "scipy"
LINE = "{:9}{:>11}{:>19}{:>19}"


def main() -> int:
    print(f"gen:{SPEC} on {pg.get_num_threads()} threads; the first run also compiles\n")
    print(LINE.format("problem", "pasgal_ti", "GraphBLAS", "SciPy"), flush=True)
    graph = pg.generate(SPEC)
    agree = True
    for problem, ours in PAPERS_METHODS.items():
        others = [name for name in OTHERS if name in pg.registry.methods(problem)]
        view = graph if problem_named(problem).about_directions else graph.to_undirected()
        table = pg.compare(view, problem, methods=[ours, *others], repeats=3)
        seconds = {row.method: row.seconds or math.nan for row in table}
        cells = [_cell(problem, name, seconds, seconds[ours]) for name in OTHERS]
        print(LINE.format(problem, spell_seconds(seconds[ours]), *cells), flush=True)
        agree &= all(row.status == "ok" for row in table)
    print("\nAll answers agree." if agree else "\nA method failed or disagreed.")
    if "graphblas" not in pg.registry.methods("bfs"):
        print(WITHOUT_GRAPHBLAS)
    return int(not agree)


def _cell(problem: str, name: str, seconds: dict[str, float], own: float) -> str:
    if name in seconds:
        return f"{spell_seconds(seconds[name])} ({seconds[name] / own:.1f}×)"
    return "absent" if name in pg.registry.methods(problem, unavailable=True) else "has none"


if __name__ == "__main__":
    sys.exit(main())
