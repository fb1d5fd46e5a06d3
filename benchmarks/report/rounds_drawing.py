"""Draw what vertical granularity control (VGC) does to the rounds of a breadth-first search.

`python -m benchmarks.report.rounds_drawing` runs the same search with and without local
searches, pauses it after every round, and colours each vertex by the round that gave it its final
distance.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

import pasgal_ti as pg
from pasgal_ti.comparison.charts import save
from pasgal_ti.frontier.rows import Rows
from pasgal_ti.frontier.search import Search
from pasgal_ti.frontier.stepping import Window
from pasgal_ti.graph.inner import out_rows
from pasgal_ti.runtime import Ints, meter
from pasgal_ti.search.bfs.vgc import BfsRules, steered_levels

ROWS, COLUMNS = 80, 128
SPEC = f"grid,rows={ROWS},columns={COLUMNS},missing=0.25"
SOURCE = ROWS // 2 * COLUMNS + COLUMNS // 4
# Neighbours on a mesh are one level apart, so two shades would give a chessboard instead of rings.
STRIPES = ListedColormap(["#12385c", "#3f7cb4", "#8dbbe0", "#d3e6f5"])
DRAWING = Path(__file__).parents[2] / "docs" / "guide" / "rounds.png"


@dataclass(frozen=True)
class Trace:
    """The course of one search."""

    round_of_vertex: Ints
    """The round in which each vertex got its final distance, or -1 if it was not reached."""
    visits_by_round: list[int]


def traced_search(graph: pg.Graph, window: Window) -> Trace:
    """Run BFS from SOURCE one round at a time, with `window` as each round's range of levels."""
    sources = np.array([SOURCE], np.int32)
    rules = BfsRules.of(graph, sources, graph.num_vertices)
    search = Search(Rows(out_rows(graph)), rules, window)
    search.seed(sources)
    hops = rules.words.view(np.int32)
    round_of_vertex = np.where(hops == 0, 0, -1)
    visits_by_round: list[int] = []
    finished = False
    while not finished:
        before = hops.copy()
        with meter.counting() as counts:
            # Any round reaches this limit on work, so the search pauses after one.
            finished = search.run(work=0)
        assert counts.rounds == 1
        round_of_vertex[hops != before] = len(visits_by_round)
        visits_by_round.append(counts.visits)
    assert np.array_equal(hops, pg.bfs(graph, SOURCE, method="scipy").distances)
    return Trace(round_of_vertex, visits_by_round)


def draw(trace: Trace, title: str, mesh: Axes, bars: Axes) -> None:
    """Show the rounds as stripes on the mesh, and each round's visits as a bar."""
    rounds = len(trace.visits_by_round)
    by_place = np.ma.masked_less(trace.round_of_vertex.reshape(ROWS, COLUMNS), 0)
    mesh.imshow(by_place % STRIPES.N, cmap=STRIPES, interpolation="nearest")
    mesh.plot(SOURCE % COLUMNS, SOURCE // COLUMNS, "o", color="#e4572e", markeredgecolor="white")
    mesh.set_title(f"{title}\n{rounds} rounds, {sum(trace.visits_by_round):,} visits")
    mesh.set_axis_off()
    colours = STRIPES(np.arange(rounds) % STRIPES.N)
    bars.bar(np.arange(rounds) + 1, trace.visits_by_round, width=1, color=colours)
    bars.set_xlabel("round")
    bars.spines[["top", "right"]].set_visible(False)


def main(path: Path) -> None:
    pg.set_num_threads(2)
    graph = pg.generate(SPEC)
    figure = Figure((10, 5.6), layout="constrained")
    meshes, bars = figure.subplots(2, 2, height_ratios=(2, 1), sharex="row", sharey="row")
    draw(traced_search(graph, Window.fixed(0)), "One level a round", meshes[0], bars[0])
    draw(traced_search(graph, steered_levels(graph)), "With VGC", meshes[1], bars[1])
    bars[0].set_ylabel("vertices visited")
    save(figure, path)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else DRAWING)
