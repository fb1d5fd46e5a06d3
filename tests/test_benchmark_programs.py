"""The benchmarks beside the C++ programs, with a small fake in the place of each."""

import re
import sys

import numpy as np
import pytest

import pasgal_ti as pg
from benchmarks import report
from benchmarks.cpp import programs as peers
from benchmarks.cpp.best_setting import best_setting
from benchmarks.experiment import Request
from benchmarks.experiments import all_experiments, beside_cpp, paper_sizes
from benchmarks.graphs import PAPER, Entry
from benchmarks.store import Log, read_rows
from benchmarks.timing import Plan

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the programs need a terminal")

# Every vertex of this graph is reached by a search, and it is a single component of every kind.
CYCLE = "gen:cycle,n=50"
FAKE_GAP = """
[ $# = 0 ] && echo "No graph input specified." && exit 1
seconds=0.5
while getopts f:n:d:r:a option; do
    [ $option = n ] && runs=$OPTARG
    [ $option = d ] && seconds=$((OPTARG > 4096 ? OPTARG / 4096 : 4096 / OPTARG))
done
echo "Graph has 50 nodes"
for run in $(seq $runs); do echo "Trial Time:   $seconds"; done
"""
FAKE_PASGAL = """
[ $# = 0 ] && echo "Usage: [-i input_file]" && exit 1
echo "Running on $2"
"""
ROUNDS = 'echo "Warmup Round: 9"; for run in 1 2 3 4 5; do echo "Round $run: 0.25"; done\n'


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.setenv(peers.VARIABLE, str(tmp_path / "peers"))
    monkeypatch.setattr("benchmarks.graphs.CACHE", tmp_path / "graphs")

    def install(name, script):
        path = tmp_path / "peers" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"#!/bin/sh{script}\n")
        path.chmod(0o755)

    return install


def reported(log, capsys):
    report.show(all_experiments()[log.experiment].sections, read_rows(log.path), log.path)
    return capsys.readouterr().out


def test_without_programs_the_experiment_is_skipped_with_a_reason(monkeypatch, capsys):
    monkeypatch.delenv(peers.VARIABLE, raising=False)
    assert not list(all_experiments()["programs"].jobs(Request()))
    assert "skipped, as PASGAL_TI_PEERS is not set" in capsys.readouterr().err
    assert [job.entry for job in all_experiments()["paper"].jobs(Request())] == list(PAPER)


def test_programs_are_timed_checked_and_reported(install, tmp_path, capsys):
    install("one/bfs", FAKE_GAP + "echo BFS Tree has 50 nodes")
    install("one/sssp", FAKE_GAP + "echo SSSP Tree reaches 50 nodes")
    install("one/cc", FAKE_GAP + "echo There are 2 components")
    install("two/deeper/bfs", FAKE_PASGAL + ROUNDS)
    install("two/scc", FAKE_PASGAL + "exit 3")
    install("other/fast-bcc", "\necho a program of neither suite")
    log = Log(tmp_path / "runs.csv", "job", "programs", "cycle", "road")
    for _ in range(2):
        beside_cpp.beside_programs(
            log, Entry("", "", CYCLE), Plan(sources=1), peers.find_programs()
        )
    assert len(log.path.read_text("utf-8").splitlines()) == 1 + len(read_rows(log.path))
    printed = reported(log, capsys)
    assert re.search(r"\| bfs \| `vgc` \| [\d.]+ to [\d.]+× \|", printed)
    rows = [line.split("|")[2:-1] for line in printed.splitlines() if "cycle" in line]
    cells = {row[0].strip(): [cell.strip() for cell in row[1:]] for row in rows}
    assert {problem: row[2:4] for problem, row in cells.items()} == {
        "bfs": ["250", "500"],
        "bfs, directed": ["250", "500"],
        "sssp": ["", "1,000 (Δ = 4,096)"],
        "scc": ["crashed", ""],
        "cc": ["", "disagrees"],
    }
    seconds = {
        r["method"]: float(r["seconds"]) for r in read_rows(log.path) if r["problem"] == "bfs"
    }
    leads = [float(cell.strip("×").replace(",", "")) for cell in cells["bfs"][4:]]
    assert leads == pytest.approx(
        [0.25 / seconds["auto"], 0.25 / seconds["vgc"]], rel=0.01, abs=0.01
    )
    assert cells["cc"][1] == "", "the paper has no method for it"


def test_the_papers_scc_is_timed_without_tarjans_step(monkeypatch):
    monkeypatch.setattr(pg, "scc", lambda graph, **options: options)
    asked = [beside_cpp.solve("scc", None, None, m) for m in beside_cpp.our_methods("scc")]
    assert asked == [{"method": "auto"}, {"method": "vgc", "tarjan": False}]


def test_a_program_that_hangs_is_ended(install, tmp_path):
    install("sssp", FAKE_PASGAL + "exec sleep 60")
    [program] = peers.find_programs()
    graph = pg.generate(CYCLE, directed=0)
    file = program.written(graph, tmp_path)
    with pytest.raises(peers.ProgramError, match="timeout"):
        program.run(file, 0, timeout=0.05)
    assert best_setting(program, graph, file, 0, 0.01).algorithm == "delta-stepping"


@pytest.mark.parametrize(("problem", "directed"), [("bfs", 0), ("bfs", 1), ("sssp", 0)])
def test_files_for_gap_hold_the_graph(tmp_path, problem, directed):
    graph = pg.generate("road,n=100", directed=directed)
    written = pg.read(peers.Program(peers.GAP, problem, tmp_path).written(graph, tmp_path).path)
    expected = graph.to_scipy().toarray()
    assert written.directed == graph.directed
    assert np.array_equal(
        written.to_scipy().toarray(), expected if written.weighted else expected > 0
    )


def test_the_papers_graphs_record_a_lack_of_memory(install, tmp_path, capsys):
    install("bfs", FAKE_GAP + "echo BFS Tree has 50 nodes")
    install("scc", FAKE_PASGAL + "kill -9 $$")
    install("fast-bcc", FAKE_PASGAL + ROUNDS + "exec sleep 60")
    log = Log(tmp_path / "runs.csv", "job", "paper", "cycle")
    paper_sizes.full_size(log, Entry("", "", CYCLE), peers.find_programs())
    scc, bfs, bcc = (line for line in reported(log, capsys).splitlines() if "cycle" in line)
    assert "| out of memory |" in scc
    assert "|  | 0.50 |" in bfs
    assert "| 0.25 |  |" in bcc
    assert not log.path.with_suffix(".inputs").exists()


def test_the_papers_graphs_have_its_densities():
    graphs = (pg.generate(entry.origin, columns=300, weights="none") for entry in PAPER)
    densities = [graph.num_edges / graph.num_vertices for graph in graphs]
    assert densities == pytest.approx([2.97, 2.04], abs=0.006)
