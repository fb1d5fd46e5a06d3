"""The arguments and flags that commands share."""

import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

from ..io.source import protecting_inputs, suffix_of
from ..runtime import set_num_threads
from .flags import Outputs
from .inputs.graph import _map_file
from .outputs.paths import MAP_SUFFIXES, check_picture_path, check_table_path, check_writable
from .outputs.progress import showing_progress
from .outputs.report import Report, gathering_doubts


def command(
    function: Callable[..., Report], *, maps: bool = True, plots_itself: bool = False
) -> Callable[..., None]:
    """Turn a function that returns a `Report` into a command that saves and prints it.

    `maps` says whether the result can be put on a map, and `plots_itself` whether the function
    handles --plot on its own.
    """
    writes_graph = "out" in inspect.signature(function).parameters

    def run(arguments: dict[str, Any]) -> None:
        given = arguments["flags"]
        flags = given if isinstance(given, Outputs) else Outputs(**vars(given))
        if isinstance(flags.threads, int):
            set_num_threads(flags.threads)
        if flags.output and not writes_graph:
            check_table_path(flags.output)
        if flags.plot:
            check_picture_path(flags.plot)
        outputs = [path for path in (flags.output, arguments.get("out"), flags.plot) if path]
        for path in outputs:
            check_writable(path, flags.json)

        layers = flags.output if suffix_of(flags.output or "") in MAP_SUFFIXES else ""
        picture = "" if plots_itself else flags.plot
        map_file = layers or picture or ""
        if map_file and (not maps or arguments.get("stream") or (writes_graph and layers)):
            raise ValueError(f"this command has nothing to put on the map {map_file}")
        _map_file.set(map_file)

        with showing_progress(), protecting_inputs(*outputs), gathering_doubts() as doubts:
            report = function(**arguments)
            report.save(flags.output, raw_labels=flags.raw_labels)
            if picture:
                network = Path(arguments.get("graph") or arguments["map"]).name
                report.draw(picture, f"{function.__name__} on {network}")
        report.show(doubts, as_json=flags.json, quiet="-" in outputs)

    return _with_flags_of(function, run)


def _with_flags_of(
    function: Callable[..., Report], action: Callable[[dict[str, Any]], None]
) -> Callable[..., None]:
    """Make a command that collects the arguments of `function`, and gives them to `action`.

    Each parameter that is a dataclass, such as `Flags`, becomes one flag for each of its fields.
    """
    own = inspect.signature(function).parameters
    bundles: dict[str, Any] = {
        name: p.annotation for name, p in own.items() if is_dataclass(p.annotation)
    }
    fields = {name: inspect.signature(kind).parameters for name, kind in bundles.items()}

    def run(**arguments: Any) -> None:
        for name, bundle in bundles.items():
            values = {key: arguments.pop(key) for key in fields[name]}
            arguments[name] = bundle(**values)
        action(arguments)

    # Typer learns a command's name, help and flags from these attributes.
    parameters = [p for name, p in own.items() if name not in bundles]
    parameters += [p for bundle in fields.values() for p in bundle.values()]
    keywords = [p.replace(kind=p.KEYWORD_ONLY) for p in parameters]
    run.__name__ = function.__name__
    run.__doc__ = function.__doc__
    run.__annotations__ = {p.name: p.annotation for p in keywords}
    vars(run)["__signature__"] = inspect.Signature(keywords)
    return run
