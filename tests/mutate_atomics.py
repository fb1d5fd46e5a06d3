"""Make each atomic a plain operation in turn, and see whether that is noticed.

Run as `python -m tests.mutate_atomics [PART OF A PATH]`. The building blocks are judged by their
own tests, and the algorithms by the tests of races and the stress run. In each of those processes
this module swaps the operation while Taichi traces it.
"""

import operator
import os
import re
import subprocess
import sys
from pathlib import Path

import pasgal_ti as pg
from pasgal_ti.runtime import startup

ROOT = Path(__file__).parent.parent
# A plain operation gives the same results for these on x86, which keeps stores in order.
HARMLESS = {
    "self.words[SAMPLES + level]": "a lost sample only moves the bag on a little later",
    "self.words[ABSENT]": "only whether it is above zero matters",
    "self.words[PAUSED]": "all writers store the same value",
    "ti.atomic_add(self.words[UNFINISHED]": "nobody else writes between rounds; it is a fence",
    "ti.atomic_max(self.words[UNCLAIMED]": "it overwrites only failed claims; it is a fence",
    "self.bound[0], through": "a lost bound is still a bound, and only prunes less",
}
STRESSED = {"shared": ["sssp", "path"], "edge_components": ["edge-components"]}
STRESS_RUNS = 600


def pytest_configure():
    ti, place = startup.taichi(), os.environ["PLAIN_AT"]
    combiners = {
        name: getattr(operator, f"__{name}__") for name in ("add", "sub", "or", "and", "xor")
    }
    for name, combine in (combiners | {"min": ti.min, "max": ti.max}).items():

        def maybe_plain(word, value, combine=combine, atomic=getattr(ti, f"atomic_{name}")):  # noqa: B008
            if place not in ti.lang.impl.get_runtime().get_current_src_info():
                return atomic(word, value)
            before = ti.lang.impl.expr_init(word)
            word._assign(combine(before, value))
            return before

        setattr(ti, f"atomic_{name}", maybe_plain)


def is_noticed(path, line):
    folder = path.parent.name
    tests = "tests/parallel" if folder == "parallel" else "tests/algorithms/test_races.py"
    pytest = ["pytest", "-x", "-p", "tests.mutate_atomics", "-o", "faulthandler_timeout=30"]
    commands = [[*pytest, tests, "-k", "not 1threads"]]
    if folder != "parallel":
        commands.append(["tests.mutate_atomics", "--stress", *STRESSED.get(folder, [folder])])
    environment = os.environ | {"PLAIN_AT": f'{folder}{os.sep}{path.name}", line {line}\n'}
    for command in commands:
        done = subprocess.run(
            [sys.executable, "-m", *command], cwd=ROOT, env=environment, capture_output=True
        )
        assert done.returncode not in (2, 3, 4, 5), "the run did not get as far as the tests"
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

    pytest_configure()
    known = [name for name in problems if name in pg.registry.problems()]
    return stress.main(STRESS_RUNS, 0, *known, most_mismatches=1, seconds=30)


if __name__ == "__main__":
    sys.exit(stress_mutated(sys.argv[2:]) if "--stress" in sys.argv else main(*sys.argv[1:]))
