"""The examples in the manual and in docstrings run, and the benchmarks measure and resume."""

import csv
import doctest
import importlib
import os
import re
import shutil
import subprocess
import sys

import pytest

import pasgal_ti as pg

from .conftest import ROOT
from .systems import posix

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
WITH_EXAMPLES = [
    path for path in (ROOT / "pasgal_ti").rglob("*.py") if b">>> " in path.read_bytes()
]
MODULES = sorted(
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in WITH_EXAMPLES
)
# These pages read a sample city.
EXTRACTS = {
    "example.md": ["streets/porto-alegre.osm.pbf"],
    "delivery.md": ["streets/munchen.osm.pbf"],
    "fifteen-minutes.md": ["streets/munchen.osm.pbf"],
    "flood.md": [
        "streets/porto-alegre.osm.pbf",
        "streets/porto-alegre-hexgrid.csv",
        "rasters/porto-alegre-elevation.tif",
    ],
}


@pytest.mark.parametrize(
    "page", [p for p in PAGES if ">>>" in p.read_text("utf-8")], ids=lambda p: p.name
)
@pytest.mark.slow
def test_examples_in_the_manual(page, tmp_path, request):
    for name in EXTRACTS.get(page.name, ()):
        extract = request.getfixturevalue("data") / name
        shutil.copyfile(extract, tmp_path / extract.name)
    # In a process of its own, since an example may register a method.
    (tmp_path / "page.txt").write_text(page.read_text("utf-8").replace("```", "\n```"), "utf-8")
    command = [sys.executable, "-m", "doctest", "page.txt"]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}  # for the common tests
    done = subprocess.run(
        command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=200
    )
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("module", MODULES)
def test_examples_in_docstrings(module):
    # The examples see only `pg`, as they do when a reader pastes them.
    outcome = doctest.testmod(importlib.import_module(module), globs={"pg": pg})
    assert outcome.attempted > 0
    assert outcome.failed == 0


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page, target)


def test_the_reference_has_every_public_name():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    documented = set(re.findall(r"(?m)^::: pasgal_ti\.(\S+)$", text))
    public = {*pg.__all__, *(f"registry.{name}" for name in pg.registry.__all__)}
    assert documented == public - {"registry", "csgraph"}


def test_the_drawing_of_rounds_can_be_made_again(tmp_path):
    from benchmarks.report import rounds_drawing

    rounds_drawing.main(tmp_path / "rounds.png")
    assert (tmp_path / "rounds.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_the_benchmarks_record_every_cell_and_resume(tmp_path):
    (tmp_path / "g.txt").write_text("".join(f"{v} {v * 7 % 500}\n" for v in range(500)))
    command = [sys.executable, "-m", "benchmarks", "--quick", "--problem", "cc"]
    command += ["--graph", tmp_path / "g.txt", "--csv", tmp_path / "runs.csv"]

    def run():
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=200)
        assert done.returncode == 0, done.stderr
        with open(tmp_path / "runs.csv", encoding="utf-8") as file:
            return done.stdout, list(csv.DictReader(file))

    printed, rows = run()
    cells = {row["method"]: row for row in rows if row["problem"] == "cc"}
    assert {"auto", *pg.registry.methods("cc")} <= cells.keys()
    assert all(row["status"] == "ok" and "numpy" in row["versions"] for row in cells.values())
    assert "| cc | auto |" in printed
    assert run()[1] == rows


def dies_on_one_cell(log):
    import os
    import signal

    for method in ("greedy", "modest"):
        if not log.has(method=method):
            log.running("cc", method)
            if method == "greedy":
                os.kill(os.getpid(), signal.SIGKILL)  # as the system does when memory runs out
            log.add(problem="cc", method=method)


@posix
def test_a_method_that_kills_its_process_becomes_a_cell(tmp_path):
    from benchmarks.store import Log, read_rows, run_job

    assert run_job(Log(tmp_path / "runs.csv", "job", "suite"), dies_on_one_cell)
    statuses = {row["method"]: row["status"] for row in read_rows(tmp_path / "runs.csv")}
    assert statuses == {"greedy": "out of memory", "modest": "ok", "": "finished"}
