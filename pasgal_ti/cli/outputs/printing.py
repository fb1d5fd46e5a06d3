"""Printing a report for a person. Rich is imported only then, as --json has no use for it."""

import sys
from collections.abc import Sequence
from typing import Any

from ..wording import printable

# Output to a pipe is laid out this wide, so that its lines stay whole.
PIPE_WIDTH = 1000
# This many spaces separate two columns.
GAP = 2


def print_report(
    lines: Sequence[tuple[str, str]], table: Sequence[Sequence[str]], footer: Sequence[str]
) -> None:
    """Print the lines, the table and the footer, with a blank line between them."""
    from rich.console import Console

    width = None if sys.stdout.isatty() else PIPE_WIDTH
    console = Console(markup=False, emoji=False, highlight=False, width=width)
    parts = []
    if lines:
        parts.append(_headed_lines(lines))
    if table:
        parts.append(_table(table))
    if footer:
        parts.append("\n".join(map(printable, footer)))
    with console.capture() as captured:
        for index, part in enumerate(parts):
            if index:
                console.print()
            console.print(part)
    text = "\n".join(line.rstrip() for line in captured.get().splitlines())
    # A character that the terminal's encoding lacks is escaped, where `print` would raise.
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))


def _headed_lines(lines: Sequence[tuple[str, str]]) -> Any:
    from rich.table import Table

    grid = Table.grid(padding=(0, GAP))
    grid.add_column(style="dim", no_wrap=True)
    grid.add_column(overflow="fold")
    for heading, text in lines:
        grid.add_row(printable(heading), printable(text))
    return grid


def _table(rows: Sequence[Sequence[str]]) -> Any:
    from rich.table import Table

    headings, *body = rows
    table = Table(box=None, pad_edge=False)
    for column, heading in enumerate(headings):
        numeric = any(row[column][:1].isdigit() for row in body)
        table.add_column(
            printable(heading), justify="right" if numeric else "left", overflow="fold"
        )
    for row in body:
        table.add_row(*map(printable, row))
    return table
