"""Laying out --help in named groups.

Typer groups commands and flags only when Rich draws the help, and Rich is slow to import. So the
groups are declared in Typer's way, as `rich_help_panel`, and written here as plain text.
"""

from collections import defaultdict
from functools import partial
from typing import Any

from typer import Option

ARGUMENTS = "Arguments"
OWN = "Options"
METHOD = "Method and threads"
OUTPUT = "Output and checking"
PLACES = "Reading the places"
PAIRS = "Reading the pairs"
GRAPH = "Reading the graph"
MAP = "Reading the map"
FLAG_GROUPS = (ARGUMENTS, OWN, METHOD, OUTPUT, PLACES, PAIRS, GRAPH, MAP)

# Each of these declares a flag of one group. A plain `Option` is listed as the command's own.
method_flag = partial(Option, rich_help_panel=METHOD)
output_flag = partial(Option, rich_help_panel=OUTPUT)
places_flag = partial(Option, rich_help_panel=PLACES)
pairs_flag = partial(Option, rich_help_panel=PAIRS)
graph_flag = partial(Option, rich_help_panel=GRAPH)
map_flag = partial(Option, rich_help_panel=MAP)

# A command's summary is wrapped, and is cut short only beyond this many characters.
LONGEST_SUMMARY = 200

HelpRows = dict[str, list[tuple[str, str]]]


def write_flags(command: Any, context: Any, formatter: Any) -> None:
    """Write a command's arguments and flags, a section for each group."""
    groups: HelpRows = {heading: [] for heading in FLAG_GROUPS}
    for parameter in command.get_params(context):
        if row := parameter.get_help_record(context):
            default = ARGUMENTS if parameter.param_type_name == "argument" else OWN
            groups[_heading_of(parameter, default)].append(row)
    _write_sections(groups, formatter)


def write_commands(program: Any, context: Any, formatter: Any) -> None:
    """Write the commands with their summaries, a section for each group."""
    width = max(map(len, program.commands))
    groups: HelpRows = defaultdict(list)
    for name, command in program.commands.items():
        summary = command.get_short_help_str(LONGEST_SUMMARY)
        groups[_heading_of(command, "Commands")].append((name.ljust(width), summary))
    _write_sections(groups, formatter)


def _heading_of(item: Any, default: str) -> str:
    heading = getattr(item, "rich_help_panel", None)
    return heading if isinstance(heading, str) else default


def _write_sections(groups: HelpRows, formatter: Any) -> None:
    for heading, rows in groups.items():
        if rows:
            with formatter.section(heading):
                formatter.write_dl(rows)
