"""python -m benchmarks.demo: the paper's four problems beside GraphBLAS and SciPy."""

import math
import sys

import pasgal_ti as pg
from pasgal_ti.comparison import spell_seconds
from pasgal_ti.registry.catalogue import problem_named

SPEC = "knn,n=1000000,k=5"
PAPER = {"bfs": "vgc", "sssp": "delta", "scc": "vgc", "bcc": "fast"}
LINE = "{:9}{:>11}{:>19}{:>19}"


def main() -> int:
    print(f"gen:{SPEC} on {pg.get_num_threads()} threads; the first run also compiles\n")
    print(LINE.format("problem", "pasgal_ti", "GraphBLAS", "SciPy"), flush=True)
    graph = pg.generate(SPEC)
    agree = True
    for problem, ours in PAPER.items():
        others = [name for name in ("graphblas", "scipy") if name in pg.registry.methods(problem)]
        view = graph if problem_named(problem).about_directions else graph.to_undirected()
        table = pg.compare(view, problem, methods=[ours, *others], repeats=3)
        own, *theirs = (row.seconds or math.nan for row in table)
        cells = [f"{spell_seconds(seconds)} ({seconds / own:.1f}×)" for seconds in theirs]
        print(LINE.format(problem, spell_seconds(own), *[*cells, "has none"][:2]), flush=True)
        agree &= all(row.status == "ok" for row in table)
    print("\nAll answers agree." if agree else "\nA method failed or disagreed.")
    return int(not agree)


if __name__ == "__main__":
    sys.exit(main())
