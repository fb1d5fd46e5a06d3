"""Make each atomic a plain operation in turn, and see whether that is noticed.

Run as `python -m tests.mutate_atomics [PART OF A PATH]`. The building blocks are judged by their
own tests, and the algorithms by the tests of races and the stress run. Each mutant is a copy of
the project with one line changed.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pasgal_ti as pg

ROOT = Path(__file__).parent.parent
# A plain operation gives the same results for these on x86, which keeps stores in order.
HARMLESS = {
    "self.words[SAMPLES + level]": "a lost sample only moves the bag on a little later",
    "self.words[ABSENT]": "only whether it is above zero matters",
    "self.words[PAUSED]": "all writers store the same value",
    "ti.atomic_add(self.words[UNFINISHED]": "nobody else writes between rounds; it is a fence",
    "ti.atomic_max(self.words[UNSTARTED]": "it overwrites only failed claims; it is a fence",
    "self.bound[0], through": "a lost bound is still a bound, and only prunes less",
}
RACES = "tests/problems/test_races.py"
STRESSED = {"edge_components": ["edge-components"]}
STRESS_RUNS = 600
PLAIN = """

def _plain(combine):
    def operation(word, value):
        before = ti.lang.impl.expr_init(word)
        word._assign(combine(before, value))
        return before

    return staticmethod(operation)


for _name in ("add", "sub", "or", "and", "xor"):
    setattr(_LazyTaichi, f"plain_{_name}", _plain(getattr(__import__("operator"), f"__{_name}__")))
_LazyTaichi.plain_min = _plain(lambda first, second: ti.min(first, second))
_LazyTaichi.plain_max = _plain(lambda first, second: ti.max(first, second))
"""


def write_mutant(copy, path, line):
    """A copy of the project in which the atomics of one line are plain."""
    for name in ("pasgal_ti", "baselines", "tests"):
        shutil.copytree(ROOT / name, copy / name)
    shutil.copy(ROOT / "pyproject.toml", copy)
    lines = path.read_text().splitlines(keepends=True)
    lines[line - 1] = lines[line - 1].replace("ti.atomic_", "ti.plain_")
    (copy / path.relative_to(ROOT)).write_text("".join(lines))
    with open(copy / "pasgal_ti" / "runtime" / "language.py", "a") as language:
        language.write(PLAIN)
    (copy / "baselines").rename(copy / "pasgal_ti_baselines")


def is_noticed(path, line):
    folder = path.parent.name
    is_building_block = folder in ("parallel", "frontier")
    tests = ["tests/parallel", "tests/frontier"] if is_building_block else [RACES]
    commands = [["pytest", "-x", "-o", "faulthandler_timeout=30", *tests, "-k", "not 1threads"]]
    if not is_building_block:
        commands.append(["tests.mutate_atomics", "--stress", *STRESSED.get(folder, [folder])])
    with tempfile.TemporaryDirectory() as copy:
        write_mutant(Path(copy), path, line)
        environment = os.environ | {"PASGAL_TI_CACHE": os.path.join(copy, "cache")}
        for command in commands:
            done = subprocess.run(
                [sys.executable, "-m", *command], cwd=copy, env=environment, capture_output=True
            )
            assert done.returncode not in (2, 3, 4, 5), "the run did not get as far as the tests"
            assert b"CompilerError" not in done.stdout, "the mutant does not compile"
            if done.returncode:
                return True
    return False


def main(part=""):
    missed = 0
    paths = (path for root in ("pasgal_ti", "baselines") for path in (ROOT / root).rglob("*.py"))
    for path in sorted(path for path in paths if part in str(path.relative_to(ROOT))):
        for number, line in enumerate(path.read_text().splitlines(), 1):
            if re.search(r"ti\.atomic_", line):
                excuse = next((why for code, why in HARMLESS.items() if code in line), None)
                noticed = not excuse and is_noticed(path, number)
                verdict = "noticed" if noticed else f"harmless: {excuse}" if excuse else "MISSED"
                missed += verdict == "MISSED"
                print(f"{path.relative_to(ROOT)}:{number}: {verdict}", flush=True)
    return int(missed > 0)


def stress_mutated(problems):
    from . import stress

    known = [name for name in problems if name in pg.registry.problems()]
    return stress.main(STRESS_RUNS, 0, *known, most_mismatches=1, seconds=30)


if __name__ == "__main__":
    sys.exit(stress_mutated(sys.argv[2:]) if "--stress" in sys.argv else main(*sys.argv[1:]))
