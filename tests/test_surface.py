"""The public names. Their snapshot shows a reviewer what a change adds or takes away."""

import contextlib
import dataclasses
import inspect
import io
import json
import tempfile
from pathlib import Path

import numpy as np
import typer

import pasgal_ti as pg
from pasgal_ti.cli import main
from pasgal_ti.cli.catalogue import COMMANDS
from pasgal_ti.cli.parsing import app_of
from pasgal_ti.interop.csgraph.functions import OURS

from .streets.towns import random_town

PINNED = Path(__file__).parent / "fixtures" / "surface.txt"
# These are the arguments of each command that takes more than a graph. None means no --json.
RUNS = {
    **dict.fromkeys(["bfs", "sssp"], "{graph} -s 0"),
    "toposort": "gen:path,n=3",
    "path": "{graph} 0 1",
    "distances": "{graph} {folder}/pairs.csv",
    "table": "{graph} {folder}/pairs.csv",
    "access": "{graph} {folder}/pairs.csv --limit 1 --count",
    "prepare": "{graph} {folder}/g.arrow",
    "compare": "cc {graph} --repeats 1 -m scipy",
    "convert": "{graph} {folder}/g.adj",
    "generate": "{graph} {folder}/g.adj",
    "methods": "cc",
    "compile": None,
    "streets route": "{town} lat=48.1,lon=11.5 lat=48.102,lon=11.503",
    "streets routes": "{town} {folder}/trips.csv",
    "streets table": "{town} {points} {points}",
    "streets nearest": "{town} {points} {points}",
    "streets access": "{town} {points} {points} --limit 60",
    "streets isochrones": "{town} {points} --limits 60",
    "streets loads": "{town} {points} {folder}/demand.csv",
    "streets prepare": "{town} {folder}/town.streets",
    "raster cost": "{cells} {cells} -o {folder}/o.npy --nearest {folder}/n.npy",
    "raster path": "{cells} cell=0,0 cell=1,1",
    "raster fill": "{cells} -o {folder}/o.npy",
}


def parameters_of(name, function):
    yield name
    for place, p in enumerate(inspect.signature(function).parameters.values()):
        where = "keyword" if p.kind in (p.KEYWORD_ONLY, p.VAR_KEYWORD) else f"place {place}"
        yield f"{name}({p.name}{'' if p.default is p.empty else f'={p.default!r}'}), {where}"


def members_of(kind):
    ours = (base for base in kind.__mro__ if base.__module__.startswith("pasgal_ti"))
    return {member for base in ours for member in vars(base)}


def python_surface():
    graph = pg.generate("path,n=2")
    examples = {pg.SearchResult: pg.bfs(graph, 0), pg.BlocksResult: pg.bcc(graph)}
    examples[pg.Places] = pg.Streets.read(PINNED.with_name("version-1.streets")).snap([])
    examples[pg.GraphFormatError] = pg.GraphFormatError("")
    for prefix, module in (("", pg), ("registry.", pg.registry)):
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isfunction(value) or (prefix and inspect.isclass(value)):
                yield from parameters_of(prefix + name, value)
            if inspect.isclass(value):
                fields = (
                    [f.name for f in dataclasses.fields(value)]
                    if dataclasses.is_dataclass(value)
                    else []
                )
                for member in {*members_of(value), *fields, *vars(examples.get(value, value))}:
                    attribute = getattr(value, member, None)
                    if not member.startswith("_"):
                        full = f"{prefix}{name}.{member}"
                        is_call = inspect.isfunction(attribute) or inspect.ismethod(attribute)
                        yield from parameters_of(full, attribute) if is_call else [full]
    for name in ("accelerate", *(function.__name__ for function in OURS)):
        yield from parameters_of(f"csgraph.{name}", getattr(pg.csgraph, name))
    for problem in pg.registry.problems():
        for method in pg.registry.methods(problem, unavailable=True):
            yield f"method {problem} {method}"
            yield from (
                f"method {problem} {method} {o.name}"
                for o in pg.registry.get(problem, method).options
            )


def keys_of(value, path):
    if isinstance(value, list) and value:
        yield from keys_of(value[0], path)
    for key, item in value.items() if isinstance(value, dict) else ():
        yield f"{path}.{key}"
        yield from keys_of(item, f"{path}.{key}")


def usage_of(name, command):
    flags = [flag for p in command.params for flag in (*p.opts, *p.secondary_opts)]
    places = [p for p in command.params if p.opts[0][0] != "-"]
    for count in range(sum(p.required for p in places) or len(places), len(places) + 1):
        yield f"pasgal-ti {name} {' '.join(p.opts[0].upper() for p in places[:count])}"
    yield from (f"pasgal-ti {name} {flag}" for flag in flags if flag[0] == "-")


def json_of(name, arguments):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main([*name.split(), *arguments, "--json"]) == 0
    yield from keys_of(json.loads(printed.getvalue()), f"json {name}")


def command_surface(folder):
    town = random_town(0).write(folder / "town.osm")
    points = folder / "points.csv"
    points.write_text("id,lat,lon\na,48.1,11.5\nb,48.102,11.503\n")
    (folder / "trips.csv").write_text("from_lat,from_lon,to_lat,to_lon\n48.1,11.5,48.102,11.503\n")
    (folder / "demand.csv").write_text("origin,destination,trips\na,b,2\n")
    (folder / "pairs.csv").write_text("0,1\n")
    files = {"graph": "gen:path,n=3", "town": town, "points": points, "folder": folder}
    files["cells"] = folder / "cells.npy"
    np.save(files["cells"], np.eye(2, dtype=np.float32))
    for name in COMMANDS:
        usage = list(usage_of(name, typer.main.get_command(app_of(name))))
        yield from usage
        if line := RUNS.get(name, "{graph}"):
            verify = ["--verify"] if f"pasgal-ti {name} --verify" in usage else []
            yield from json_of(name, [word.format(**files) for word in line.split()] + verify)


def surface(folder):
    return {*python_surface(), *command_surface(folder)}


def test_the_public_surface(tmp_path):
    pinned, found = set(PINNED.read_text().splitlines()), surface(tmp_path)
    assert sorted(pinned ^ found) == [], "if that is meant, run python -m tests.test_surface"


def public_calls():
    for module in (pg, pg.registry):
        for name in module.__all__:
            value = getattr(module, name)
            yield name, value
            if inspect.isclass(value):
                for member, call in inspect.getmembers(value):
                    is_ours = inspect.isfunction(call) or inspect.ismethod(call)
                    if is_ours and not member.startswith("_"):
                        yield f"{name}.{member}", call


def test_every_public_call_says_what_it_returns():
    calls = {name: call for name, call in public_calls() if inspect.isroutine(call)}
    assert {"bfs", "Graph.from_edges", "Graph.reverse", "SearchResult.path_to"} <= calls.keys()
    silent = [
        name
        for name, call in calls.items()
        if inspect.signature(call).return_annotation not in (None, "None")
        and "\nReturns\n-------\n" not in (inspect.getdoc(call) or "")
    ]
    assert silent == []


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        lines = surface(Path(scratch))
    PINNED.write_text("".join(f"{line}\n" for line in sorted(lines)))
