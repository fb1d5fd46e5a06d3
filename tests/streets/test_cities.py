"""Routes in the sample cities obey their maps, by checks that share no code with the product.

The checks see a route only as the points that it passes, and read the map's rules with osmium.
"""

import lzma
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from itertools import pairwise, permutations, product

import numpy as np
import pytest

import pasgal_ti as pg

osmium = pytest.importorskip("osmium")
pytestmark = pytest.mark.filterwarnings("ignore:.*turn restrictions are left out")

# The extract of Porto Alegre has no relations. The others have at least so many restrictions.
RESTRICTIONS = {"helsinki": 40, "monaco": 40, "munchen": 70}
CITIES = [*RESTRICTIONS, "porto-alegre"]
# These are OpenStreetMap's names for each vehicle, from the most specific one.
VEHICLES = {"drive": ["motorcar", "motor_vehicle", "vehicle"], "bike": ["bicycle", "vehicle"]}
# A point is a longitude and a latitude in the units that OpenStreetMap stores.
UNITS_IN_A_DEGREE = 10**7
RANDOM_ROUTES = 2000


class CityMap:
    def __init__(self, path):
        self.ways, self.relations, self.bollards, self.points = {}, [], set(), {}
        keys = osmium.filter.KeyFilter("highway", "barrier", "type")
        reader = osmium.FileProcessor(path).with_locations().with_filter(keys)
        for item in reader:
            if item.is_node() and item.tags.get("barrier") == "bollard":
                access = [item.tags.get(key) for key in (*VEHICLES["drive"], "access")]
                if next(filter(None, access), "no") in ("no", "private"):
                    self.bollards.add((item.location.x, item.location.y))
            elif item.is_way() and "highway" in item.tags:
                located = {n.ref: (n.x, n.y) for n in item.nodes if n.location.valid()}
                self.points.update(located)
                self.ways[item.id] = [located[n.ref] for n in item.nodes if n.ref in located]
            elif item.is_relation() and item.tags.get("type") == "restriction":
                members = defaultdict(list)
                for member in item.members:
                    members[member.role, member.type].append(member.ref)
                self.relations.append((item.id, dict(item.tags), members))

    def rules_for(self, network):
        rules = []
        for id, tags, members in self.relations:
            keys = [*(f"restriction:{vehicle}" for vehicle in VEHICLES[network]), "restriction"]
            value = next((tags[key] for key in keys if key in tags), "")
            exempt = set(re.findall(r"\w+", tags.get("except", "")))
            if value.startswith(("no_", "only_")) and exempt.isdisjoint(VEHICLES[network]):
                if manoeuvres := self._manoeuvres(members, "u_turn" in value):
                    rules.append(Rule(id, value.startswith("only_"), manoeuvres))
        return rules

    def _manoeuvres(self, members, is_u_turn):
        """List the points from the last one of the from way to the first one of the to way."""
        found = set()
        ends = product(members["from", "w"], members["to", "w"])
        for via, (first, last) in product(self._vias(members), ends):
            for before, after in product(self._beside(via[0], first), self._beside(via[-1], last)):
                if first != last or (before == after) == is_u_turn:
                    found.add((before, *via, after))
        return found

    def _vias(self, members):
        if nodes := members["via", "n"]:
            return [[self.points[node]] for node in nodes if node in self.points]
        lines = [self.ways.get(way, []) for way in members["via", "w"]]
        if not lines or not all(lines):
            return []
        chains = [lines[0], lines[0][::-1]]
        for line in lines[1:]:
            onward = product(chains, [line, line[::-1]])
            chains = [chain + more[1:] for chain, more in onward if chain[-1] == more[0]]
        return chains

    def _beside(self, point, way):
        steps = pairwise(self.ways.get(way, []))
        return [u if v == point else v for u, v in steps if point in (u, v)]


@dataclass
class Rule:
    id: int
    is_only: bool
    manoeuvres: set

    def is_broken_by(self, onward):
        """`onward` is the rest of a route, from a step that begins one of the manoeuvres."""
        if not self.is_only:
            return any(onward[: len(points)] == points for points in self.manoeuvres)
        return all(onward[: len(points)] != points[: len(onward)] for points in self.manoeuvres)


def broken_rules(rules, walks):
    """Return the ids of the relations that some walk breaks."""
    beginning_with = defaultdict(list)
    for rule in rules:
        for step in {points[:2] for points in rule.manoeuvres}:
            beginning_with[step].append(rule)
    return {
        rule.id
        for walk in walks
        for i, step in enumerate(pairwise(walk))
        if step in beginning_with
        for rule in beginning_with[step]
        if rule.is_broken_by(walk[i:])
    }


def lines_of(edges):
    return [
        [(round(x * UNITS_IN_A_DEGREE), round(y * UNITS_IN_A_DEGREE)) for x, y in line]
        for line in edges["geometry"].to_pylist()
    ]


def walk_along(lines, rows):
    points = lines[rows[0]][:1]
    for row in rows:
        assert lines[row][0] == points[-1]
        points += lines[row][1:]
    return tuple(points)


def aimed_pairs(city, rules):
    """Pair the middle of each step into a restriction with that of each step out of its via."""
    vias = {points[-2] for rule in rules for points in rule.manoeuvres}
    around = defaultdict(set)
    for line in city.ways.values():
        if not vias.isdisjoint(line):
            for u, v in pairwise(line):
                around[u].add(v)
                around[v].add(u)
    pairs = [
        (points[:2], (points[-2], after))
        for rule in rules
        for points in sorted(rule.manoeuvres)
        for after in sorted(around[points[-2]])
    ]
    return np.reshape(pairs, (-1, 2, 2, 2)).mean(axis=2) / UNITS_IN_A_DEGREE


def pairs_across(city):
    """Pair the middles of the steps on either side of each bollard, both ways."""
    sides = defaultdict(list)
    for line in city.ways.values():
        for step in pairwise(line):
            for bollard in city.bollards.intersection(step):
                sides[bollard].append(step)
    pairs = [pair for steps in sides.values() for pair in permutations(steps, 2)]
    return np.reshape(pairs, (-1, 2, 2, 2)).mean(axis=2) / UNITS_IN_A_DEGREE


@cache
def city_map(path):
    return CityMap(path)


@dataclass
class Traffic:
    city: CityMap
    rules: list
    lines: list
    through_lines: list
    walks: list


@cache
def traffic_in(path, network):
    """Route between random points, through each restriction and across each bollard."""
    city = city_map(path)
    rules = city.rules_for(network)
    streets = pg.Streets.read(path, network=network)
    lines = lines_of(streets.edges)
    middles = np.array([line[:2] for line in lines]).mean(axis=1) / UNITS_IN_A_DEGREE
    random_pairs = np.random.default_rng(0).choice(middles, (RANDOM_ROUTES, 2))
    pairs = np.concatenate([random_pairs, aimed_pairs(city, rules), pairs_across(city)])
    origins, destinations = (streets.snap(pairs[:, side], within=1e5) for side in (0, 1))
    routes = streets.routes(origins, destinations)["edges"].to_pylist()
    walks = [walk_along(lines, rows) for rows in routes if rows]
    assert len(walks) >= 0.95 * RANDOM_ROUTES  # A few points stay on islands.
    # A route passes through the edges that are not among its first or last few.
    through = {row for rows in routes for row in rows[12:-12]}
    return Traffic(city, rules, lines, [lines[row] for row in through], walks)


def extract_of(data, name):
    return data / "streets" / f"{name}.osm.pbf"


@pytest.mark.parametrize("network", VEHICLES)
@pytest.mark.parametrize("name", CITIES)
@pytest.mark.slow
def test_no_route_makes_a_banned_turn(data, name, network):
    traffic = traffic_in(extract_of(data, name), network)
    assert len(traffic.rules) >= RESTRICTIONS.get(name, 0)
    assert broken_rules(traffic.rules, traffic.walks) == set()


@pytest.mark.parametrize("name", RESTRICTIONS)
def test_the_check_finds_banned_turns_on_the_plain_graph(data, name):
    path = extract_of(data, name)
    graph = pg.read(path, weight="travel_time", edge_ids=True)
    lines = lines_of(pg.osm_tables(path)[1].take(graph.edge_ids))
    position = {(u, v): i for i, (u, v) in enumerate(zip(*graph.edges(), strict=True))}
    pairs = np.random.default_rng(0).choice(pg.scc(graph).largest(), (200, 2))
    paths = [pg.shortest_path(graph, u, v).path for u, v in pairs if u != v]
    walks = [walk_along(lines, [position[arc] for arc in pairwise(p)]) for p in paths]
    assert len(broken_rules(city_map(path).rules_for("drive"), walks)) >= 5


# No bollard of Helsinki stands on a street for cars.
@pytest.mark.parametrize("name", ["monaco", "munchen", "porto-alegre"])
def test_no_car_passes_a_bollard(data, name):
    traffic = traffic_in(extract_of(data, name), "drive")
    assert any(traffic.city.bollards.intersection(line) for line in traffic.lines)
    for walk in traffic.walks:
        for bollard in traffic.city.bollards.intersection(walk[1:-1]):
            i = walk.index(bollard, 1)
            assert walk[i - 1] == walk[i + 1]


@pytest.mark.parametrize("name", CITIES)
def test_cars_turn_round_only_where_nothing_else_leads_on(data, name):
    traffic = traffic_in(extract_of(data, name), "drive")
    ahead = defaultdict(set)
    for line in traffic.through_lines:
        for u, v in pairwise(line):
            ahead[u].add(v)
    turns = {
        walk[max(i - 30, 0) : i + 1]
        for walk in traffic.walks
        for i in range(1, len(walk) - 1)
        if walk[i - 1] == walk[i + 1]
    }
    for approach in turns:
        previous, here = approach[-2:]
        if here not in traffic.city.bollards and here in ahead[previous]:
            for other in ahead[here] - {previous}:
                assert broken_rules(traffic.rules, [(*approach, other)]), here


def test_a_district_from_a_geopackage_has_its_published_figures(data):
    pytest.importorskip("pyogrio")
    streets = pg.Streets.read(data / "streets" / "bubenec.gpkg", layer="streets", network="walk")
    edges = streets.edges.to_pydict()
    assert len(set(edges["source"])) == 29
    assert len(edges["metres"]) == 2 * 35
    assert sum(edges["metres"]) / 2 == pytest.approx(3816.8, abs=0.05)
    table = streets.table((14.3989816, 50.1024077), (14.4071436, 50.1009987), by="metres")
    assert table.metres[0, 0] == pytest.approx(672.5, abs=0.05)


@pytest.mark.slow
def test_an_osmnx_graph_has_the_distances_of_networkx(data, tmp_path):
    nx, ox = pytest.importorskip("networkx"), pytest.importorskip("osmnx")
    packed = data / "streets" / "porto-alegre.osmnx.graphml.xz"
    (tmp_path / "city.graphml").write_bytes(lzma.decompress(packed.read_bytes()))
    G = ox.load_graphml(tmp_path / "city.graphml")
    streets = pg.Streets.from_osmnx(G)
    in_tunnels = {node for *ends, tunnel in G.edges(data="tunnel") if tunnel for node in ends}
    nodes = sorted(max(nx.strongly_connected_components(G), key=len) - in_tunnels)
    places = streets.snap([(G.nodes[node]["x"], G.nodes[node]["y"]) for node in nodes])
    assert places.offset.max() < 0.05
    for by, weight in [("metres", "length"), ("seconds", "travel_time")]:
        table = getattr(streets.table(places.coordinates[::1500], places, by=by), by)
        for source, row in zip(nodes[::1500], table, strict=True):
            expected = nx.single_source_dijkstra_path_length(G, source, weight=weight)
            # Each edge is rounded, here to a tenth of a metre and a hundredth of a second at worst.
            np.testing.assert_allclose(row, [expected[node] for node in nodes], rtol=1e-4, atol=1)
