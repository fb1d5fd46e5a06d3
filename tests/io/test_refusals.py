"""Files that swell or lie are refused early and without an abort, and ordinary ones are read."""

import bz2
import gzip
import io
import lzma
import re
import subprocess
import sys
import tarfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import pasgal_ti as pg
from pasgal_ti.cli import main
from pasgal_ti.io import expansion, source
from pasgal_ti.io.options import Options
from tests.streets.test_osm import arcs

PADDED = b"1 2\n" + (b" " * 999 + b"\n") * 3000


def as_tar(content):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        member = tarfile.TarInfo("a.txt")
        member.size = len(content)
        archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


PACKERS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lambda content: lzma.compress(content, preset=1),
    "zst": lambda content: pa.compress(content, "zstd", asbytes=True),
    "tar.gz": as_tar,
}


@pytest.fixture
def small_allowance(monkeypatch):
    monkeypatch.setattr(expansion, "ALWAYS_UNPACKED", 1 << 16)


@pytest.mark.parametrize("suffix", PACKERS)
def test_the_advice_on_expansion_works(suffix, tmp_path, small_allowance):
    (path := tmp_path / f"a.{suffix}").write_bytes(PACKERS[suffix](PADDED))
    with pytest.raises(pg.GraphFormatError, match="limit on expansion of 250") as refusal:
        pg.read(path)
    [number] = re.findall(r"max_expansion=(\d+)", str(refusal.value))
    assert arcs(pg.read(path, max_expansion=int(number))) == {(1, 2)}
    assert main(["info", str(path)]) == 2
    assert main(["info", str(path), "--max-expansion", number]) == 0


@pytest.mark.parametrize("suffix", PACKERS)
def test_a_regular_graph_is_within_the_limit(suffix, tmp_path, small_allowance):
    edges = "".join(f'<edge source="n{i}" target="n{i + 1}"/>\n' for i in range(5000))
    text = f'<graphml><graph edgedefault="directed">{edges}</graph></graphml>'
    (path := tmp_path / f"a.{suffix}").write_bytes(PACKERS[suffix](text.encode()))
    assert pg.read(path).num_edges == 5000


def test_padding_is_refused_before_a_parser_sees_it(tmp_path):
    (path := tmp_path / "a.gml.gz").write_bytes(gzip.compress(b" " * (1 << 22)) * 1000)
    sizes = []
    refusal = pytest.raises(MemoryError, match=r"unpack to 25\d MiB")
    with refusal, source.opened(path, Options()) as own:
        sizes.extend(map(len, own.pieces()))
    assert 0 < sum(sizes) < 1 << 24


def test_a_matrix_of_zeros_may_swell(tmp_path, small_allowance, monkeypatch):
    monkeypatch.setattr(source, "HEAD", 1 << 12)
    matrix = np.zeros((500, 500))
    matrix[3, 4] = 1
    np.savez_compressed(tmp_path / "a.npz", matrix)
    with gzip.open(tmp_path / "a.npy.gz", "wb") as file:
        np.save(file, matrix)
    for name in ("a.npz", "a.npy.gz"):
        assert arcs(pg.read(tmp_path / name)) == {(3, 4)}
    np.savez_compressed(tmp_path / "a.npz", matrix.reshape(-1, 2))
    with pytest.raises(MemoryError, match="limit on expansion"):
        pg.read(tmp_path / "a.npz")


@pytest.mark.parametrize("kind", ["<U0", "|S0", "|V0", [("u", "<U0"), ("v", "<U0")], "<i8"])
def test_an_array_that_is_only_promised(kind):
    file = io.BytesIO()
    header = {"descr": kind, "fortran_order": False, "shape": (10**9, 2)}
    np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(pg.GraphFormatError, match="header promises"):
        pg.read(io.BytesIO(file.getvalue()))


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize(
    "names", ["source target weight", "weight target source", "u v length", "cost x y"]
)
def test_records_are_read_by_their_names(names, index, tmp_path):
    sources, targets, weights = [5, 6], [6, 7], [0.5, 2.5]
    roles = dict.fromkeys(("source", "u", "x"), sources) | dict.fromkeys(
        ("target", "v", "y"), targets
    )
    frame = pd.DataFrame({name: roles.get(name, weights) for name in names.split()})
    np.save(tmp_path / "a.npy", frame.to_records(index=index))
    graph = pg.read(tmp_path / "a.npy")
    assert arcs(graph) == {(5, 6), (6, 7)}
    assert graph.to_scipy().data.tolist() == weights


@pytest.mark.skipif(sys.platform != "linux", reason="the limits count mapped memory only there")
@pytest.mark.parametrize(
    "spare", [45, *(pytest.param(spare, marks=pytest.mark.slow) for spare in (20, 90, 200))]
)
def test_an_edge_list_that_outgrows_a_cap(spare, tmp_path):
    """The cap is set after the imports, and leaves `spare` MiB."""
    digits = np.random.default_rng(0).integers(1, 9, (500, 2))
    lines = "".join(f"{u} {v}\n" for u, v in digits).encode()
    (path := tmp_path / "a.txt.gz").write_bytes(gzip.compress(lines * 1000, 1) * 200)
    script = f"""
import resource, sys, pasgal_ti.io.formats.edge_list, pasgal_ti.cli.files
from pasgal_ti.cli import run
with open("/proc/self/statm") as file:
    cap = int(file.read().split()[0]) * resource.getpagesize() + ({spare} << 20)
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
sys.exit(run())"""
    command = [sys.executable, "-c", script, "info", path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=100)
    assert done.returncode == 2, done.stderr
    assert done.stderr.startswith(f"pasgal-ti: {path}: ")
