"""Small maps, and a plain search over their turns that shares no code with the product."""

import heapq
import math
import random
from dataclasses import dataclass, field
from itertools import count, pairwise, product

import networkx as nx
import numpy as np

RADIUS = 6_371_009
LON, LAT = 11.5, 48.1
METRE = np.degrees(1 / RADIUS) / np.array([math.cos(math.radians(LAT)), 1])


def at(east, north):
    """The longitude and latitude so many metres from a fixed point."""
    return tuple(np.round((LON, LAT) + METRE * (east, north), 7).tolist())


def metres_between(first, second):
    (x1, y1), (x2, y2) = np.radians(first), np.radians(second)
    half = math.sin((y2 - y1) / 2) ** 2 + math.cos(y1) * math.cos(y2) * math.sin((x2 - x1) / 2) ** 2
    return 2 * RADIUS * math.asin(math.sqrt(half))


@dataclass
class Town:
    nodes: dict = field(default_factory=dict)
    node_tags: dict = field(default_factory=dict)
    ways: dict = field(default_factory=dict)
    relations: list = field(default_factory=list)
    # Each is (no or only, the nodes that its manoeuvre passes).
    rules: list = field(default_factory=list)

    def node(self, east, north):
        self.nodes[len(self.nodes) + 1] = at(east, north)
        return len(self.nodes)

    def way(self, *nodes, **tags):
        self.ways[101 + len(self.ways)] = nodes, {"highway": "residential", **tags}
        return 100 + len(self.ways)

    def restrict(self, rule, start, via, end, **tags):
        """`via` is a node, or a list of ways."""
        vias = (
            [("way", way, "via") for way in via]
            if isinstance(via, list)
            else [("node", via, "via")]
        )
        members = [("way", start, "from"), *vias, ("way", end, "to")]
        self.relations.append((members, {"type": "restriction", "restriction": rule, **tags}))

    def write(self, path):
        def tagged(tags):
            return "".join(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items() if v is not None)

        lines = ['<?xml version="1.0"?>', '<osm version="0.6">']
        for id, (lon, lat) in self.nodes.items():
            tags = tagged(self.node_tags.get(id, {}))
            lines.append(f'<node id="{id}" lon="{lon:.7f}" lat="{lat:.7f}">{tags}</node>')
        for id, (nodes, tags) in self.ways.items():
            refs = "".join(f'<nd ref="{node}"/>' for node in nodes)
            lines.append(f'<way id="{id}">{refs}{tagged(tags)}</way>')
        for id, (members, tags) in enumerate(self.relations, 901):
            refs = "".join('<member type="{}" ref="{}" role="{}"/>'.format(*m) for m in members)
            lines.append(f'<relation id="{id}">{refs}{tagged(tags)}</relation>')
        path.write_text("\n".join([*lines, "</osm>"]), encoding="utf-8")
        return path


def random_town(seed, side=4):
    """A grid of bent streets, with one-way and local ones, barriers, a ferry and restrictions."""
    chance, town = random.Random(seed), Town()
    corners = {
        (i, j): town.node(200 * i + chance.uniform(-30, 30), 200 * j + chance.uniform(-30, 30))
        for i, j in product(range(side), repeat=2)
    }

    def street(first, second, *bends):
        inner = [town.node(east, north) for east, north in bends]
        oneway = chance.choice(["no"] * 6 + ["yes", "-1"])
        if chance.random() < 0.07:
            town.node_tags[inner[0]] = {"barrier": "bollard"}
        access = chance.choice([None] * 5 + ["destination"])
        limit = chance.choice([20, 30, 70])
        return town.way(first, *inner, second, oneway=oneway, maxspeed=limit, access=access)

    grid = []
    for (i, j), (east, north) in product(corners, [(1, 0), (0, 1)]):
        if (i + east, j + north) in corners:
            bend = 200 * i + 100 * east + chance.uniform(-25, 25), 200 * j + 100 * north + 9
            grid.append(street(corners[i, j], corners[i + east, j + north], bend))
    street(corners[0, 0], corners[1, 0], (100, -120))
    street(corners[0, 1], corners[0, 1], (-150, 150), (-150, 250))
    street(corners[0, 2], town.node(-200, 420), (-100, 440))
    quays = [town.node(east, 700) for east in (0, 600)]
    town.way(corners[0, 3], quays[0], maxspeed=30)
    town.way(corners[3, 3], quays[1], maxspeed=30)
    town.way(*quays, highway=None, route="ferry", duration="00:00:40")
    for corner in chance.sample(sorted(corners.values()), 4):
        town.node_tags[corner] = {"highway": "traffic_signals"}
    for _ in range(14):
        _restrict_a_walk(town, chance, grid)
    return town


def _restrict_a_walk(town, chance, grid):
    passes = [
        (way, nodes)
        for way in grid
        for nodes in directions_of(*town.ways[way])
        if nodes[1] not in town.node_tags
    ]
    walk = [chance.choice(passes)]
    for _ in range(chance.choice([1, 1, 2, 2, 3])):
        onward = [p for p in passes if p[1][0] == walk[-1][1][-1] and p[0] not in dict(walk)]
        if not onward:
            return
        walk.append(chance.choice(onward))
    path = [
        *walk[0][1][-2:],
        *(node for _, nodes in walk[1:-1] for node in nodes[1:]),
        walk[-1][1][1],
    ]
    if walk[0][1][0] in path or walk[-1][1][-1] in path:  # The ways would meet in two places.
        return
    kind = chance.choice(["no", "no", "only"])
    via = [way for way, _ in walk[1:-1]] or walk[0][1][-1]
    town.restrict(f"{kind}_straight_on", walk[0][0], via, walk[-1][0])
    town.rules.append((kind, tuple(path)))


def directions_of(nodes, tags):
    return {"yes": [nodes], "-1": [nodes[::-1]]}.get(tags.get("oneway"), [nodes, nodes[::-1]])


class PlainRouter:
    """Dijkstra's algorithm. A cost is (seconds, metres).

    A state is the last nodes passed, and whether the route has begun to arrive.
    """

    def __init__(self, town, walking=False, closed=()):
        self.town, self.walking = town, walking
        self.costs, self.around = {}, {node: set() for node in town.nodes}
        self.local, self.closed = set(), set(closed)
        for nodes, tags in town.ways.values():
            for u, v in pairwise(nodes):
                self.around[u].add(v)
                self.around[v].add(u)
            for way in [nodes, nodes[::-1]] if walking else directions_of(nodes, tags):
                for u, v in pairwise(way):
                    metres = metres_between(town.nodes[u], town.nodes[v])
                    speed = 5 if walking else 0.85 * tags.get("maxspeed", 1)
                    seconds = 40 if "duration" in tags else 3.6 * metres / speed
                    self.costs[u, v] = np.array([seconds, metres])
                    if tags.get("access"):
                        self.local.add((u, v))
        self.bollards = {town.nodes[n] for n, tags in town.node_tags.items() if "barrier" in tags}
        self.moves = self._without_needless_turning(self._in_phases(self._turns()))

    def _turns(self):
        turns, waiting = nx.DiGraph(), list(self.costs)
        turns.add_nodes_from(waiting)
        rules = [] if self.walking else self.town.rules
        beginnings = {rule[:n] for _, rule in rules for n in range(3, len(rule))}
        while waiting:
            history = waiting.pop()
            for node in self._next_nodes(history):
                endings = [(*history, node)[i:] for i in range(len(history))]
                after = next((e for e in endings if e in beginnings), endings[-1])
                waiting += [] if after in turns else [after]
                changes = (history[-2:] in self.local) != (after[-2:] in self.local)
                turns.add_edge(history, after, weight=int(changes))
        return turns

    def _in_phases(self, turns):
        public = turns.subgraph(history for history in turns if history[-2:] not in self.local)
        core = max(nx.strongly_connected_components(public), key=len)
        way_in, way_back = (
            dict.fromkeys(turns, math.inf) | nx.multi_source_dijkstra_path_length(graph, core)
            for graph in (turns, turns.reverse())
        )
        moves = nx.DiGraph()
        moves.add_nodes_from(product(turns, (False, True)))
        for before, after in turns.edges:
            moves.add_edge((before, False), (after, way_back[after] > way_back[before]))
            if way_in[after] >= way_in[before] and before not in core:
                moves.add_edge((before, True), (after, True))
        return moves

    def _without_needless_turning(self, moves):
        parts = {
            s: i for i, part in enumerate(nx.strongly_connected_components(moves)) for s in part
        }
        for state in [] if self.walking else moves:
            back = [after for after in moves[state] if after[0][-1] == state[0][-2]]
            homes = {parts[own] for own in (state, *back)}
            if any(parts[after] in homes for after in moves[state] if after not in back):
                moves.remove_edges_from(product([state], back))
        return moves

    def splice(self, spot):
        """A node, or the arcs that the spot lies within, with its fraction of each."""
        for node, point in self.town.nodes.items():
            if self._is_junction(node) and metres_between(spot, point) < 0.05:
                is_open = any(node in arc for arc in self.costs.keys() - self.closed)
                return node if is_open else {}
        arcs = {}
        for u, v in self.costs.keys() - self.closed:
            first, second = self.town.nodes[u], self.town.nodes[v]
            before, after = metres_between(first, spot), metres_between(spot, second)
            if before + after < self.costs[u, v][1] + 1e-6:
                arcs[u, v] = before / (before + after)
        return arcs

    def table(self, origins, destinations, by):
        stops = [self.splice(spot) for spot in destinations]
        # The other measure breaks ties, as between the two ways round a loop.
        key = (1, 1e-7) if by == "seconds" else (1e-7, 1)
        rows = [self._row(self.splice(spot), stops, key) for spot in origins]
        return np.moveaxis(np.array(rows), 2, 0)

    def door_to_door(self, points, places, edges, by):
        """The table between points, with their approaches. Only the snapping is taken on trust."""
        # A spot at a bollard lies on one side of it, so each is moved a hair into its edge.
        spots = places.coordinates.copy()
        for spot, line in zip(spots, edges["geometry"].take(places.edge).to_pylist(), strict=True):
            for end, beside in (line[:2], line[:-3:-1]):
                if tuple(end) in self.bollards and metres_between(spot, end) < 0.05:
                    spot += 1e-5 * np.subtract(beside, end)
        table = self.table(spots, spots, by)
        per_metre = np.array([3.6 / (5 if self.walking else 15), 1])
        offsets = list(map(metres_between, points, places.coordinates))
        for i, j in product(range(len(points)), repeat=2):
            straight = metres_between(points[i], points[j])
            is_open = table[0, i, i] == table[0, j, j] == 0
            if places.edge[i] == places.edge[j] and is_open and straight < offsets[i] + offsets[j]:
                table[:, i, j] = per_metre * straight * (i != j)
            else:
                table[:, i, j] += per_metre * (offsets[i] + offsets[j])
        return table

    def _row(self, start, stops, key):
        best = [np.full(2, np.inf)] * len(stops)

        def travel(arc, fraction, spent):
            for i, stop in enumerate(stops):
                end = stop.get(arc, -1) if isinstance(stop, dict) else 1 if stop == arc[1] else -1
                cost = spent + (end - fraction) * self.costs[arc]
                if end >= fraction - 1e-9 and cost @ key < best[i] @ key:
                    best[i] = cost
            return spent + (1 - fraction) * self.costs[arc]

        if not isinstance(start, dict):
            best = [np.zeros(2) if stop == start else best[0] for stop in stops]
            start = {arc: 0 for arc in self.costs.keys() - self.closed if arc[0] == start}
        heap, settled, serial = [], set(), count()
        for arc, fraction in start.items():
            cost = travel(arc, fraction, np.zeros(2))
            heapq.heappush(heap, (cost @ key, next(serial), (arc, False), cost))
        while heap:
            *_, state, spent = heapq.heappop(heap)
            if state not in settled:
                settled.add(state)
                for after in self.moves[state]:
                    if (arc := after[0][-2:]) not in self.closed:
                        cost = travel(arc, 0, np.add(spent, (self._delay(state[0], arc[1]), 0)))
                        heapq.heappush(heap, (cost @ key, next(serial), after, cost))
        return best

    def _next_nodes(self, history):
        previous, here = history[-2:]
        nodes = [node for node in self.around[here] if (here, node) in self.costs]
        if self.walking:
            return nodes
        if "barrier" in self.town.node_tags.get(here, {}):
            nodes = [node for node in nodes if node == previous]
        elif not self._is_junction(here):
            nodes = [node for node in nodes if node != previous]
        return [node for node in nodes if not self._is_banned((*history, node))]

    def _is_banned(self, path):
        for kind, rule in self.town.rules:
            if kind == "no" and path[-len(rule) :] == rule:
                return True
            for n in range(2, len(rule)) if kind == "only" else ():
                if path[-n - 1 : -1] == rule[:n] and path[-1] != rule[n]:
                    return True
        return False

    def _is_junction(self, node):
        return any(node in (nodes[0], nodes[-1]) for nodes, _ in self.town.ways.values())

    def _delay(self, history, node):
        if self.walking:
            return 0
        previous, here = history[-2:]
        signal = 3 * ("highway" in self.town.node_tags.get(here, {}))
        if node == previous:
            return signal + 20
        centre = np.array(self.town.nodes[here])
        shrink = math.cos(math.radians(centre[1])), 1
        back, ahead = ((self.town.nodes[n] - centre) * shrink for n in (previous, node))
        cosine = back @ ahead / math.hypot(*back) / math.hypot(*ahead)
        return signal + (len(self.around[here]) > 2) * 7 * (1 + cosine) / 2
