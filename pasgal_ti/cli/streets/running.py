"""What happens around each command: checks before the work, and the report after it."""

from collections.abc import Callable
from typing import Any

from ...io.source import protecting_inputs, suffix_of
from ...runtime import set_num_threads
from ...runtime.optional import optional
from ..common import with_flags_of
from ..progress import showing_progress
from ..report import Report, gathering_doubts
from ..rows import check_picture_path, check_writable
from .flags import Outputs

_SUFFIXES = ".csv", ".tsv", ".txt", ".parquet", ".arrow", ".npy", ".geojson", ".gpkg", ""


def command(function: Callable[..., Report]) -> Callable[..., None]:
    """Turn a function that returns a `Report` into a command that prints it."""

    def run(arguments: dict[str, Any]) -> None:
        running = arguments["running"]
        outputs = arguments.get("outputs", Outputs())
        paths = [path for path in (outputs.output, outputs.plot, arguments.get("out")) if path]
        _check_outputs(outputs, paths, running.json)
        _check_numbers(arguments)
        if running.threads is not None:
            set_num_threads(running.threads)
        with showing_progress(), protecting_inputs(*paths), gathering_doubts() as doubts:
            report = function(**arguments)
        report.show(doubts, as_json=running.json, quiet="-" in paths)

    return with_flags_of(function, run)


def _check_outputs(outputs: Outputs, paths: list[str], as_json: bool) -> None:
    """Refuse a bad path before the work starts, so that none is lost to a typing error."""
    suffix = suffix_of(outputs.output or "")
    if suffix not in _SUFFIXES:
        raise ValueError(
            "-o takes a .csv, .tsv, .parquet, .arrow, .npy, .geojson or .gpkg file, "
            f"not {outputs.output!r}"
        )
    if suffix == ".gpkg":
        optional("pyogrio", "gis", "writing a GeoPackage")
    if outputs.plot:
        check_picture_path(outputs.plot)
    for path in paths:
        if path == "-" and as_json:
            raise ValueError("--json and the output - would both write to standard output")
        check_writable(path)


def _check_numbers(arguments: dict[str, Any]) -> None:
    """Refuse what is wrong on any map, as a large one takes long to prepare."""
    if arguments.get("by", "seconds") not in ("seconds", "metres"):
        raise ValueError(f"--by takes seconds or metres, not {arguments['by']!r}")
    for name in ("limit", "within"):
        value = arguments.get(name)
        if value is not None and not value >= 0:
            raise ValueError(f"--{name} must be 0 or more, not {value:g}")
    if arguments.get("k", 1) < 1:
        raise ValueError(f"-k must be 1 or more, not {arguments['k']}")
