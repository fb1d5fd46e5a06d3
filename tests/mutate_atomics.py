"""Make each atomic in pasgal_ti/parallel a plain operation in turn, and see whether a test notices.

Run as `python -m tests.mutate_atomics`. In each run of pytest this module is also the plugin that
swaps the operation while Taichi traces it.
"""

import operator
import os
import re
import subprocess
import sys
from pathlib import Path

from pasgal_ti.runtime import startup

ROOT = Path(__file__).parent.parent
# A plain operation gives the same results for these on x86, which keeps stores in order.
HARMLESS = {
    "self.words[SAMPLES + level]": "a lost sample only moves the bag on a little later",
    "self.words[ABSENT]": "only whether it is above zero matters",
    "self.words[PAUSED]": "all writers store the same value",
    "ti.atomic_add(self.words[UNFINISHED]": "nobody else writes between rounds; it is a fence",
    "ti.atomic_max(self.words[UNCLAIMED]": "it overwrites only failed claims; it is a fence",
}


def pytest_configure():
    ti, place = startup.taichi(), os.environ["PLAIN_AT"]
    combiners = {"add": operator.add, "sub": operator.sub, "or": operator.or_}
    for name, combine in (combiners | {"min": ti.min, "max": ti.max}).items():

        def maybe_plain(word, value, combine=combine, atomic=getattr(ti, f"atomic_{name}")):  # noqa: B008
            if place not in ti.lang.impl.get_runtime().get_current_src_info():
                return atomic(word, value)
            before = ti.lang.impl.expr_init(word)
            word._assign(combine(before, value))
            return before

        setattr(ti, f"atomic_{name}", maybe_plain)


def is_noticed(path, line):
    command = [sys.executable, "-m", "pytest", "-x", "-p", "tests.mutate_atomics"]
    command += ["-o", "faulthandler_timeout=30", "tests/test_parallel.py", "-k", "not 1threads"]
    environment = os.environ | {"PLAIN_AT": f'{path.name}", line {line}\n'}
    status = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True).returncode
    assert status not in (2, 3, 4, 5), "pytest did not get as far as the tests"
    return status != 0


def main(pattern="*"):
    missed = 0
    for path in sorted((ROOT / "pasgal_ti" / "parallel").glob(f"{pattern}.py")):
        for number, line in enumerate(path.read_text().splitlines(), 1):
            if re.search(r"ti\.atomic_", line):
                excuse = next((why for code, why in HARMLESS.items() if code in line), None)
                noticed = is_noticed(path, number)
                verdict = "noticed" if noticed else f"harmless: {excuse}" if excuse else "MISSED"
                missed += verdict == "MISSED"
                print(f"{path.name}:{number}: {verdict}", flush=True)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
