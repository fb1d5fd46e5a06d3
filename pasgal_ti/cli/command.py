"""What every command does around its own work."""

import inspect
import sys
from collections.abc import Callable
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

from ..io.source import protecting_inputs
from ..runtime import cache, set_num_threads
from .advice import gathering_doubts
from .flags import Flags
from .outputs.paths import check_picture_path, check_table_path, check_writable
from .outputs.progress import showing_progress
from .outputs.report import Report
from .wording import about_the_cache, complain


def command(function: Callable[..., Report]) -> Callable[..., None]:
    """Turn a function that returns a `Report` into a command that checks, saves and prints it.

    Each parameter that is a dataclass, such as `flags`, becomes one flag for each of its fields.
    A function with the parameter `out` writes its own file.
    """
    own = inspect.signature(function).parameters
    bundles: dict[str, Any] = {
        name: p.annotation for name, p in own.items() if is_dataclass(p.annotation)
    }
    fields = {name: _flags_in(bundle) for name, bundle in bundles.items()}

    def run(**arguments: Any) -> None:
        for name, bundle in bundles.items():
            arguments[name] = bundle(**{p.name: arguments.pop(p.name) for p in fields[name]})
        _carry_out(function, {name: arguments[name] for name in own})

    # Typer learns a command's flags from these attributes.
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for name, p in own.items() if name not in bundles]
    parameters += [p for bundle in fields.values() for p in bundle]
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    vars(run)["__signature__"] = inspect.Signature(parameters)
    return run


def _flags_in(bundle: type) -> list[inspect.Parameter]:
    return [p.replace(kind=p.KEYWORD_ONLY) for p in inspect.signature(bundle).parameters.values()]


def _carry_out(function: Callable[..., Report], arguments: dict[str, Any]) -> None:
    flags = Flags(**vars(arguments["flags"]))
    if isinstance(flags.threads, int):
        set_num_threads(flags.threads)
    if flags.output and "out" not in arguments:
        check_table_path(flags.output)
    if flags.plot:
        check_picture_path(flags.plot)
    outputs = [path for path in (flags.output, arguments.get("out"), flags.plot) if path]
    for path in outputs:
        check_writable(path, flags.json)

    with showing_progress(), protecting_inputs(*outputs), gathering_doubts() as doubts:
        report = function(**arguments)
        report.conclude(verify=flags.verify)
        report.save(flags.output, raw_labels=flags.raw_labels)
        if flags.plot:
            first_input = Path(next(iter(arguments.values()))).name
            report.draw(flags.plot, f"{function.__name__} on {first_input}")
    report.show(doubts, as_json=flags.json, quiet="-" in outputs)
    if cache.failures and sys.stderr.isatty():
        complain(about_the_cache(min(cache.failures)))
