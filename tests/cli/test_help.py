"""--help lists every command and flag."""

import subprocess
import sys

import pytest
import typer

from pasgal_ti.cli.catalogue import COMMANDS
from pasgal_ti.cli.parsing import app_of


def test_commands_are_listed_under_headings_with_whole_summaries(run):
    text = " ".join(run("--help").replace("│", " ").replace("|", " ").split())
    for name, section in COMMANDS.items():
        assert section.heading in text
        assert f"{name} {section.summaries[name]}" in text


def test_a_group_lists_only_its_own_commands(run):
    text = run("streets --help")
    assert "isochrones" in text
    assert "kcore" not in text
    assert "'rout'" in run("streets rout", status=2)
    assert "'sc'" in run("sc links.csv", status=2)


@pytest.mark.parametrize("name", COMMANDS)
def test_each_flag_is_listed_and_explained(run, name):
    listed = run(f"{name} --help").replace(",", " ").split()
    for parameter in typer.main.get_command(app_of(name)).params:
        assert parameter.help
        assert all(flag in listed for flag in parameter.opts if flag.startswith("-"))


@pytest.mark.parametrize(
    ("line", "unused"),
    [
        ("--help", "numpy"),
        ("streets table --help", "pasgal_ti.streets shapely matplotlib rich pydantic"),
        ("kcore gen:path,n=3 --json", "pasgal_ti.connectivity.scc pyarrow rich pydantic"),
    ],
)
def test_a_line_imports_only_what_it_needs(line, unused):
    code = (
        f"import sys; from pasgal_ti.cli import main; assert main({line.split()}) == 0; "
        f"assert not (found := sys.modules.keys() & {unused.split()}), found"
    )
    subprocess.run([sys.executable, "-c", code], check=True, stdout=subprocess.DEVNULL)
