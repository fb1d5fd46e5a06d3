"""A map of any size, from mirrored copies of a city's streets.

    python -m benchmarks.tiles city.osm.pbf 10x5 tiles.osm.pbf

Each tile is the mirror image of its neighbours, and roads join them where they nearly touch.
"""

import re
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from pasgal_ti.runtime import Floats, Longs

# So many roads cross each border between two tiles.
CROSSINGS = 8
THROUGH_ROADS = re.compile("highway=(trunk|primary|secondary|tertiary|residential)")
# osmium reads the lines of its text format, OPL, far sooner than it takes objects from Python.
_CONVERTER = """
import sys, osmium
output = osmium.io.File(sys.argv[1], "pbf,add_metadata=false")
with osmium.SimpleWriter(output, overwrite=True) as writer:
    osmium.apply(osmium.io.Reader(osmium.io.File("-", "opl")), writer)
"""


@dataclass(frozen=True)
class Template:
    """Lines of OPL with a `%d` in the place of each id, and the numbers that those stand for."""

    text: str
    numbers: Longs

    @staticmethod
    def of(objects: list[tuple[str, list[int]]]) -> "Template":
        """Each object is its line and the numbers of its members."""
        numbers = [each for own, (_, members) in enumerate(objects) for each in (own, *members)]
        return Template("".join(line for line, _ in objects), np.array(numbers, np.int64))

    def from_id(self, first: int) -> str:
        return self.text % tuple((first + self.numbers).tolist())


@dataclass(frozen=True)
class City:
    points: Floats
    # This has a line of OPL for each node, with formats in the place of its id and coordinates.
    nodes: str
    ways: Template
    relations: Template
    # These are the nodes at which roads leave to the west, south, east and north.
    gates: list[Any]
    # Tile t has the ids from t times this on.
    stride: int


def write_tiles(extract: Path, columns: int, rows: int, path: Path) -> None:
    """The city itself is the tile in the south-west."""
    city = _city_in(extract)
    command = [sys.executable, "-c", _CONVERTER, str(path)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, encoding="utf-8") as converter:
        assert converter.stdin
        converter.stdin.writelines(_lines(city, columns, rows))
    assert converter.returncode == 0


def _lines(city: City, columns: int, rows: int) -> Iterator[str]:
    low, size = city.points.min(axis=0), 1.001 * np.ptp(city.points, axis=0)
    inside = city.points - low
    tiles = list(enumerate(product(range(columns), range(rows))))
    for tile, place in tiles:
        points = low + size * place + np.where(np.mod(place, 2), size - inside, inside)
        ids = 1 + tile * city.stride + np.arange(len(points))
        yield city.nodes % tuple(np.column_stack([ids, points]).ravel().tolist())
    for tile, _ in tiles:
        yield city.ways.from_id(1 + tile * city.stride)
    way = len(tiles) * city.stride
    for tile, (column, row) in tiles:
        for axis, (at, count, step) in enumerate([(column, columns, rows), (row, rows, 1)]):
            for gate in city.gates[axis + 2 * (1 - at % 2)] if at + 1 < count else ():
                way += 1
                here, there = (1 + own * city.stride + gate for own in (tile, tile + step))
                yield f"w{way} Thighway=primary Nn{here},n{there}\n"
    for tile, _ in tiles:
        yield city.relations.from_id(1 + tile * city.stride)


def _city_in(extract: Path) -> City:
    import osmium

    def tags_of(thing: Any) -> str:
        return ",".join(f"{_escaped(tag.k)}={_escaped(tag.v)}" for tag in thing.tags)

    nodes, ways, restrictions = {}, {}, []
    things: Any = osmium.FileProcessor(str(extract))
    for thing in things:
        if thing.is_node():
            nodes[thing.id] = thing.lon, thing.lat, tags_of(thing)
        elif thing.is_way() and "highway" in thing.tags:
            ways[thing.id] = tags_of(thing), [node.ref for node in thing.nodes if node.ref in nodes]
        elif thing.is_relation() and thing.tags.get("type") == "restriction":
            restrictions.append((tags_of(thing), [(m.type, m.ref, m.role) for m in thing.members]))

    used = sorted({node for _, refs in ways.values() for node in refs})
    number = {("n", id): i for i, id in enumerate(used)}
    number |= {("w", id): i for i, id in enumerate(ways)}
    way_lines = [
        (f"w%d T{tags} N{','.join(['n%d'] * len(refs))}\n", [number["n", node] for node in refs])
        for tags, refs in ways.values()
    ]
    relation_lines = []
    for tags, members in restrictions:
        if all((kind, id) in number for kind, id, _ in members):
            listed = ",".join(f"{kind}%d@{_escaped(role)}" for kind, _, role in members)
            numbers = [number[kind, id] for kind, id, _ in members]
            relation_lines.append((f"r%d T{tags} M{listed}\n", numbers))
    points = np.array([nodes[id][:2] for id in used])
    open_roads = (refs for tags, refs in ways.values() if _is_a_through_road(tags))
    on_roads = np.unique([number["n", node] for refs in open_roads for node in refs])
    return City(
        points=points,
        nodes="".join(f"n%d T{nodes[id][2]} x%.7f y%.7f\n" for id in used),
        ways=Template.of(way_lines),
        relations=Template.of(relation_lines),
        gates=[_gates(points, on_roads, axis, sign) for sign in (-1, 1) for axis in (0, 1)],
        stride=max(len(used), len(ways), len(restrictions)),
    )


def _is_a_through_road(tags: str) -> bool:
    return bool(THROUGH_ROADS.search(tags)) and not re.search("oneway|access", tags)


def _gates(points: Floats, candidates: Any, axis: int, sign: int) -> list[int]:
    """Cut the city into bands, and take the outermost node of each."""
    bands = np.array_split(candidates[np.argsort(points[candidates, 1 - axis])], CROSSINGS)
    return [band[np.argmax(sign * points[band, axis])] for band in bands]


def _escaped(text: str) -> str:
    """Spell a text as OPL does, and so that the operator % leaves it as it is."""
    return re.sub(r"[^\w:;.-]", lambda found: f"%%{ord(found[0]):x}%%", text)


if __name__ == "__main__":
    extract, shape, path = sys.argv[1:]
    columns, rows = map(int, shape.split("x"))
    write_tiles(Path(extract), columns, rows, Path(path))
