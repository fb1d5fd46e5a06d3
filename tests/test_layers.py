"""Imports run one way, between packages and inside them."""

import ast
import itertools

import networkx as nx

from .conftest import ROOT

LAYERS = [
    "lazy",
    "runtime",
    "parallel",
    "frontier",
    "graph",
    "hierarchy generators",
    "io registry",
    "search geo",
    "connectivity distances",
    "centrality grids streets comparison",
    "results",
    "interop",
    "cli csgraph",
    "__init__ __main__",
]
# A graph carries its hierarchy, and imports that package only when it is to have one.
CARRIED = "graph", "hierarchy"


def imports_of(path):
    package = path.relative_to(ROOT).parts[:-1]
    tree = ast.parse(path.read_text(encoding="utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            module = [*base, *filter(None, (node.module or "").split("."))]
            yield from ([*module, alias.name] for alias in node.names)


def test_imports_point_one_way():
    heights = {name: height for height, names in enumerate(LAYERS) for name in names.split()}
    for path in (ROOT / "pasgal_ti").rglob("*.py"):
        own = path.relative_to(ROOT).parts[1].removesuffix(".py")
        for top, *rest in imports_of(path):
            assert top not in ("baselines", "pasgal_ti_baselines", "benchmarks"), path
            assert top not in ("taichi", "quadrants") or own == "runtime", path
            # Only the adapter may leave a call to SciPy's graph algorithms.
            is_adapter = path.name in ("csgraph.py", "scipy_proper.py") or "csgraph" in path.parts
            is_scipys = "scipy_proper" in rest or (top == "scipy" and "csgraph" in rest)
            assert is_adapter or not is_scipys, path
            if top == "pasgal_ti" and not rest:
                assert heights[own] >= heights["interop"], "only adapters use the public names"
            elif top == "pasgal_ti" and rest[0] not in (own, "__version__"):
                assert heights[rest[0]] < heights[own] or (own, rest[0]) == CARRIED, (path, rest)


def unguarded_imports(node, in_function=False):
    for child in ast.iter_child_nodes(node):
        if in_function and isinstance(child, (ast.Import, ast.ImportFrom)):
            yield child.lineno
        elif not (isinstance(child, ast.With) and "importing" in ast.unparse(child.items[0])):
            yield from unguarded_imports(child, in_function or isinstance(child, ast.FunctionDef))


def test_imports_in_functions_take_the_lock():
    """Only the commands, which run on one thread, may do without it."""
    for path in [*(ROOT / "pasgal_ti").rglob("*.py"), *(ROOT / "baselines").rglob("*.py")]:
        if "cli" not in path.relative_to(ROOT).parts:
            assert list(unguarded_imports(ast.parse(path.read_text("utf-8")))) == [], path


def module_imports():
    """Yield each pair of our modules of which the first imports the second, as tuples of names."""
    paths = {
        tuple(path.relative_to(ROOT).with_suffix("").parts): path
        for path in (ROOT / "pasgal_ti").rglob("*.py")
    }
    for name, path in paths.items():
        for parts in imports_of(path):
            meant = [parts, [*parts, "__init__"], parts[:-1], [*parts[:-1], "__init__"]]
            target = next((tuple(each) for each in meant if tuple(each) in paths), name)
            if target not in (name, ("pasgal_ti", "__init__")):
                yield name, target


def test_no_modules_import_each_other_in_a_circle():
    imports = nx.DiGraph(module_imports())
    assert imports.number_of_edges() > 300
    assert list(nx.simple_cycles(imports)) == []


def test_the_files_and_folders_of_a_package_import_each_other_one_way():
    siblings = nx.DiGraph()
    for name, target in module_imports():
        depth = next(i for i in itertools.count(1) if name[:i] != target[:i])
        if depth > 2:
            siblings.add_edge(name[:depth], target[:depth])
    assert siblings.number_of_edges() > 300
    assert list(nx.simple_cycles(siblings)) == []
