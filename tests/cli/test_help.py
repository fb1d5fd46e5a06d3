"""--help lists every command and flag once, under a heading."""

import re

import pytest
import typer

from pasgal_ti.cli import app_for
from pasgal_ti.cli.catalogue import COMMANDS


def sections_of(text):
    """Maps each heading to the first column of its rows."""
    sections = re.findall(r"^(\w[^\n]*):\n((?:  .*\n)+)", text, re.M)
    return {heading: re.findall(r"^  (\S.*?)(?:  |$)", rows, re.M) for heading, rows in sections}


def test_commands_are_listed_in_groups_with_whole_summaries(run):
    text = run("--help")
    sections = sections_of(text)
    del sections["Options"]
    assert sections["One search"] == ["bfs", "sssp"]
    assert sections["Centrality"] == ["closeness", "betweenness", "diameter"]
    assert [name for names in sections.values() for name in names] == list(COMMANDS)
    for _, summary in COMMANDS.values():
        assert summary in " ".join(text.split())


def test_flags_are_listed_in_groups(run):
    sections = sections_of(run("access --help"))
    examples = {
        "Arguments": "PLACES",
        "Options": "--limit",
        "Method and threads": "--threads",
        "Output and checking": "--json",
        "Reading the places": "--value-column",
        "Reading the graph": "--delimiter",
    }
    assert list(sections) == list(examples)
    for heading, flag in examples.items():
        assert flag in " ".join(sections[heading]).split()


@pytest.mark.parametrize("name", COMMANDS)
def test_each_flag_is_listed_once_and_explained(run, name):
    rows = [row for rows in sections_of(run(f"{name} --help")).values() for row in rows]
    listed = " ".join(rows).replace(",", " ").split()
    for parameter in typer.main.get_command(app_for(name)).commands[name].params:
        assert parameter.help
        for flag in parameter.opts:
            assert listed.count(flag) == 1 or not flag.startswith("-")
