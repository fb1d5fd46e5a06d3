"""The examples in the manual and in docstrings run, and the manual's links lead somewhere."""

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
    "traffic.md": [
        "traffic/ChicagoSketch_net.tntp.xz",
        "traffic/ChicagoSketch_trips.tntp.xz",
        "streets/porto-alegre.osm.pbf",
        "streets/porto-alegre-hexgrid.csv",
    ],
    "terrain.md": ["streets/porto-alegre-hexgrid.csv", "rasters/porto-alegre-elevation.tif"],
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
    # A reader has only the installed package, so the checkout must not be on the path.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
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


def test_the_files_that_the_manual_names_exist():
    for page in PAGES:
        for name in re.findall(r"`((?:\w+/)+(?:\w+\.pyi?)?)`", page.read_text("utf-8")):
            assert (ROOT / name).exists() or (ROOT / "pasgal_ti" / name).exists(), (page, name)


def test_the_readme_repeats_its_figures_from_the_manual():
    readme = (ROOT / "README.md").read_text("utf-8").splitlines()
    summary = (ROOT / "docs" / "performance.md").read_text("utf-8").splitlines()
    rows = {line for line in readme if line.startswith("|") and "×" in line}
    assert rows
    assert rows - set(summary) == set()


def test_the_reference_has_every_public_name():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    documented = set(re.findall(r"(?m)^::: pasgal_ti\.(\S+)$", text))
    public = {*pg.__all__, *(f"registry.{name}" for name in pg.registry.__all__)}
    assert documented == public - {"registry", "csgraph"}
