"""A step of a traffic assignment beside AequilibraE's, and loads on streets beside their table."""

import lzma
import sys
import warnings
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from typing import Any

import numpy as np

import pasgal_ti as pg
from pasgal_ti.runtime import Floats

from ..experiment import Experiment, Job, Request, on_each
from ..graphs import DATA, EXTRACTS, SEED, Entry
from ..report.times import times_table
from ..store import Log
from ..timing import medians
from .streets import POINTS, spots_on

NETWORKS = tuple(
    Entry(f"Chicago {name}", "city", str(DATA.with_name("traffic") / f"Chicago{name}_net.tntp.xz"))
    for name in ("Regional", "Sketch")
)
# In the gravity model, trips halve with every so many minutes.
HALVING_MINUTES = 10
# A mile costs so many minutes, as in the published equilibrium of Chicago Sketch.
MILE = 0.04
# On a small network each side takes several steps in a row, as it would in its own loop. After a
# single step, the other side's threads would still be waiting for work.
LINKS_IN_A_TURN = 60_000

Step = Callable[[Floats], Floats]  # This takes the links' costs, and gives their loads.


class _Network:
    """A TNTP network, whose zones are its first nodes."""

    def __init__(self, path: str) -> None:
        import pandas

        with lzma.open(path, "rt", encoding="utf-8") as file:
            zones, _, first_through = (int(next(file).split()[-1]) for _ in range(3))
        self.links = pandas.read_csv(path, sep="\t", comment="<")
        self.zones = np.arange(1, zones + 1)
        self.blocks_zones = first_through > 1
        self.costs = (self.links["free_flow_time"] + MILE * self.links["length"]).to_numpy()


def beside_aequilibrae(log: Log, entry: Entry) -> None:
    network = _Network(entry.origin)
    graph, sources, targets = _our_graph(network)
    rows = np.asarray(graph.edge_ids)
    random = np.random.default_rng(SEED)
    minutes = pg.distance_matrix(graph, sources, targets)
    trips = np.outer(*random.uniform(0.5, 1.5, (2, len(sources))))
    trips *= 0.5 ** (minutes / HALVING_MINUTES)
    np.fill_diagonal(trips, 0)

    def ours(costs: Floats) -> Floats:
        loads = np.zeros(len(costs))
        loads[rows] = pg.edge_loads(graph.with_weights(costs[rows]), trips, sources, targets).loads
        return loads

    theirs = _aequilibrae(network, trips)
    steps = max(LINKS_IN_A_TURN // len(network.costs), 1)
    congested = network.costs * random.uniform(1, 1.5, (steps, len(network.costs)))
    calls: dict[str, Any] = {
        "ours": lambda: list(map(ours, congested)),
        "aequilibrae": lambda: list(map(theirs, congested)),
    }
    turns = medians(calls, np.allclose, 7)
    log.add_times("new costs to loads", {name: time / steps for name, time in turns.items()})


def _our_graph(network: _Network) -> tuple[pg.Graph, Any, Any]:
    """Where no path may pass through the zone z, trips arrive at -z."""
    heads = network.links["term_node"].to_numpy()
    arrivals = -network.zones if network.blocks_zones else network.zones
    if network.blocks_zones:
        heads = np.where(heads <= len(network.zones), -heads, heads)
    table = {"source": network.links["init_node"], "target": heads, "weight": network.costs}
    graph = pg.Graph.from_table(table, edge_ids=True).with_hierarchy()
    return graph, graph.index(network.zones), graph.index(arrivals)


def _aequilibrae(network: _Network, trips: Floats) -> Step:
    """These are the calls of its own loop, without its search for a step length, and no skims."""
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.routing.network import Network
    from aequilibrae.traffic.assignment_context import AssignmentInputs

    links = network.links.rename(columns={"init_node": "a_node", "term_node": "b_node"})
    links = links[["a_node", "b_node"]].assign(link_id=links.index + 1, direction=1)
    graph = Network(links, centroids=network.zones).build_graph(
        "c", compact=True, remove_dead_ends=True, block_centroid_flows=network.blocks_zones
    )
    matrix = AequilibraeMatrix(index=network.zones)
    matrix["car"] = trips
    inputs = AssignmentInputs(graph, matrix, None, {}, pg.get_num_threads(), field_values=None)
    state = inputs.make_state(1, 10_000)

    def step(costs: Floats) -> Floats:
        inputs.update_costs(None, costs)
        inputs.driver.run(state.output)
        state.update_totals()
        return np.array(state.total_link_loads)

    return step


def on_streets(log: Log, entry: Entry) -> None:
    warnings.filterwarnings("ignore", ".*turn restrictions are left out")
    streets = pg.Streets.read(entry.origin)
    points = spots_on(streets)
    trips = np.random.default_rng(SEED).random((POINTS, POINTS))
    calls: dict[str, Any] = {
        "table": lambda: streets.table(points),
        "loads": lambda: streets.loads(points, points, trips),
    }
    log.add_times(f"{POINTS:,} × {POINTS:,} points", medians(calls, None, 7))


def _jobs(request: Request) -> Iterator[Job]:
    if not find_spec("aequilibrae"):
        print("traffic beside AequilibraE: skipped, as it is absent", file=sys.stderr)
    elif not request.own:
        yield from on_each("assignment", NETWORKS, beside_aequilibrae)
    yield from on_each("street loads", request.own or EXTRACTS, on_streets)


EXPERIMENTS = [
    Experiment("traffic", _jobs, [times_table("traffic", ["assignment", "street loads"])])
]
