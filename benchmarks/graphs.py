"""The suite: the paper's five classes, at a size for a small machine."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

import pasgal_ti as pg
from pasgal_ti.generators import PREFIX, with_random_weights
from pasgal_ti.graph.inner import arc_weights, out_rows

SEED = 1
ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("PASGAL_TI_DATA", ROOT.parent / "shared" / "data")) / "graphs"
CACHE = ROOT / "benchmarks" / "results" / "graphs"
LARGE_DIAMETER = ("road", "city", "k-NN", "synthetic")


@dataclass(frozen=True)
class Entry:
    """A graph to measure on. `kind` is its class, and `origin` a generator spec or a path."""

    name: str
    kind: str
    origin: str

    @property
    def present(self) -> bool:
        return self.origin.startswith(PREFIX) or Path(self.origin).exists()

    def load(self) -> pg.Graph:
        """Load the graph, with random weights if it has none. A generated one is kept on disk."""
        if not self.origin.startswith(PREFIX):
            graph = pg.read(self.origin)
            return graph if graph.weighted else with_random_weights(graph, SEED)
        path = CACHE / (re.sub(r"\W+", "-", self.origin) + ".arrow")
        if path.exists():
            # The mapped file is copied, so that all methods get memory of the same kind.
            mapped = pg.read(path)
            parts = out_rows(mapped).offsets, out_rows(mapped).targets, arc_weights(mapped)
            return pg.Graph.from_csr(*parts, directed=mapped.directed)
        graph = pg.generate(self.origin, seed=SEED)
        CACHE.mkdir(parents=True, exist_ok=True)
        pg.write(graph, path)
        return graph


def public(name: str, kind: str, file: str) -> Entry:
    return Entry(name, kind, str(DATA / file))


SUITE = (
    public("USA-road-NE", "road", "USA-road-NE.pace.gr.xz"),
    public("USA-road-FLA", "road", "USA-road-FLA.pace.gr.xz"),
    Entry("road", "road", "gen:road,n=4000000"),
    Entry("k-NN", "k-NN", "gen:knn,n=3000000,k=5"),
    Entry("REC", "synthetic", "gen:rec,rows=200,columns=20000"),
    Entry("SREC", "synthetic", "gen:srec,rows=200,columns=20000"),
    public("USA-road-d.NY", "road", "USA-road-d.NY.gr.gz"),
    public("porto-alegre", "city", "porto-alegre.gr.gz"),
    public("bremen", "city", "bremen_dist.gr.gz"),
    Entry("k-NN bar", "k-NN", "gen:knn,n=2000000,k=6,dimensions=3,stretch=100"),
    Entry("lattice", "synthetic", "gen:grid,rows=8000,columns=250,missing=0.1667"),
    Entry(
        "strip", "synthetic", "gen:grid,rows=8000,columns=250,diagonals=1,missing=0.3,weights=float"
    ),
    public("mdual", "synthetic", "mdual.graph.gz"),
    Entry("RMAT", "social", "gen:rmat,scale=21,degree=16"),
    public("Slashdot", "social", "soc-Slashdot0902.txt.gz"),
    public("cnr-2000", "web", "cnr-2000.txt.gz"),
)
QUICK = (
    Entry("road", "road", "gen:road,n=300000"),
    Entry("k-NN", "k-NN", "gen:knn,n=150000,k=5"),
    Entry("RMAT", "social", "gen:rmat,scale=15,degree=16"),
)
CITIES = (
    public("porto-alegre", "city", "porto-alegre.gr.gz"),
    public("bremen", "city", "bremen_dist.gr.gz"),
    public("USA-road-NY", "city", "USA-road-NY.pace.gr.xz"),
)
NEW_YORK = public("USA-road-d.NY", "road", "USA-road-d.NY.gr.gz")
ROADS = (NEW_YORK, public("USA-road-FLA", "road", "USA-road-FLA.pace.gr.xz"))
SLASHDOT = public("Slashdot", "social", "soc-Slashdot0902.txt.gz")
CENTRAL = (CITIES[0], NEW_YORK, Entry("k-NN", "k-NN", "gen:knn,n=100000,k=5"), SLASHDOT)
STRUCTURED = (
    *ROADS,
    Entry("k-NN", "k-NN", "gen:knn,n=1000000,k=5"),
    Entry("REC", "synthetic", "gen:rec,rows=200,columns=5000"),
    Entry("RMAT", "social", "gen:rmat,scale=19,degree=16"),
    SLASHDOT,
)
GROWING = tuple(Entry(f"road, {n:,}", "road", f"gen:road,n={n}") for n in (300_000, 3_000_000))
CHOICES = (
    NEW_YORK,
    Entry("k-NN", "k-NN", "gen:knn,n=200000,k=5"),
    Entry("grid", "synthetic", "gen:grid,rows=300,columns=300"),
    Entry("3-D k-NN", "k-NN", "gen:knn,n=50000,k=6,dimensions=3"),
    Entry("10-D k-NN", "k-NN", "gen:knn,n=50000,k=10,dimensions=10"),
    Entry("RMAT", "social", "gen:rmat,scale=17,degree=16"),
)
LARGE = (
    Entry("road, 12M", "road", "gen:road,n=12000000"),
    Entry("REC, 10M", "synthetic", "gen:rec,rows=1000,columns=10000"),
)
MODELLED = (LARGE[0], Entry("k-NN, 3M", "k-NN", "gen:knn,n=3000000,k=5"))
TEN_TIMES = (
    Entry("road ×10", "road", "gen:road,n=40000000"),
    Entry("k-NN ×10", "k-NN", "gen:knn,n=30000000,k=5"),
    Entry("RMAT ×10", "social", "gen:rmat,scale=24,degree=20"),
)
# These have the paper's 297 and 204 million arcs. With p = 0.5, REC would have 300 million.
PAPER = (
    Entry("REC", "synthetic", "gen:rec,rows=1000,columns=100000,draws=2,p=0.4926"),
    Entry("SREC", "synthetic", "gen:srec,rows=1000,columns=100000,draws=2"),
)
HARD_SHAPES = (
    *(
        Entry(name, "shape", f"gen:{name},n=10000000")
        for name in ("path", "cycle", "star", "dag", "chain")
    ),
    Entry("two-way hub", "shape", "gen:star,n=1000000,twoway=1"),
    Entry("shuffled path", "shape", "gen:path,n=1000000,shuffle=1"),
    Entry("shuffled road", "shape", "gen:road,n=1000000,shuffle=1"),
    Entry("wide weights", "shape", "gen:grid,rows=1000,columns=1000,weights=wide"),
    Entry("ladder", "shape", "gen:grid,rows=100000,columns=10"),
)
RINGS = tuple(
    Entry(f"ring, {64 * n / 1e9:.2g} billion arcs", "ring", f"gen:ring,n={n}")
    for n in (3_600_000, 36_000_000)
)
STREET_FILE = Entry("Porto Alegre", "city", str(DATA.with_name("streets") / "porto-alegre.osm.pbf"))
EXTRACTS = (
    STREET_FILE,
    *(
        Entry(name, "city", str(DATA.with_name("streets") / f"{stem}.osm.pbf"))
        for name, stem in (("Helsinki", "helsinki"), ("Monaco", "monaco"), ("Munich", "munchen"))
    ),
)
TOWNS = tuple(
    Entry(f"town, {side**2:,}", "city", f"gen:grid,rows={side},columns={side},missing=0.3")
    for side in (100, 316)
)
STREETS = Entry(
    "Porto Alegre", "city", str(DATA.with_name("streets") / "porto-alegre.osmnx.graphml.xz")
)
