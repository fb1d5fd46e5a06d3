"""The commands `pasgal-ti streets ...`, for routes with turns between any points."""

import typer

from ..parsing import PlainCommand, PlainGroup
from . import commands


def group(summary: str, heading: str) -> typer.Typer:
    """Build the group of commands, which --help lists under `heading`."""
    app = typer.Typer(
        name="streets",
        help=summary,
        epilog="`pasgal-ti streets COMMAND --help` lists the flags of a command.",
        cls=PlainGroup,
        rich_markup_mode=None,
        rich_help_panel=heading,
    )
    app.callback(invoke_without_command=True)(_without_a_command)
    # A bare point such as -30,-51 is no flag, and gets the advice on how to write a point.
    settings = {"ignore_unknown_options": True}
    app.command(cls=PlainCommand, context_settings=settings)(commands.route)
    for name in ("routes", "table", "nearest", "access", "isochrones", "prepare"):
        app.command(cls=PlainCommand)(getattr(commands, name))
    return app


def _without_a_command(context: typer.Context) -> None:
    if not context.invoked_subcommand:
        print(context.get_help())
        raise typer.Exit(2)
