import os
import subprocess
import sys
import textwrap

import pytest

from ..conftest import ROOT

PRELUDE = '''
import faulthandler, os, sys
faulthandler.dump_traceback_later(100, exit=True)
import numpy as np
import pasgal_ti as pg
from pasgal_ti.runtime import launch

def small():
    """Needs one kernel, which is quick to compile."""
    from tests.runtime.kernels import count_turn
    launch(count_turn, 2, counts := np.zeros(2, np.int64))
    assert counts.tolist() == [1, 1]

def compiled():
    from pasgal_ti.runtime import loader
    return loader.counts.compiled

def right():
    graph = pg.Graph.from_edges([0, 1, 3], [1, 2, 4], [0.1, 0.2, 1])
    assert pg.cc(graph).labels.tolist() == [0, 0, 0, 1, 1]
    assert pg.sssp(graph, 0).distances.tolist() == [0, 0.1, 0.1 + 0.2, np.inf, np.inf]
    return True
'''


@pytest.fixture
def run(tmp_path):
    def run(script, *flags, **variables):
        (tmp_path / "host.py").write_text(PRELUDE + textwrap.dedent(script), "utf-8")
        merged = {**os.environ, "PASGAL_TI_CHECKS": "", "PYTHONPATH": ROOT, **variables}
        environment = {name: str(value) for name, value in merged.items() if value is not None}
        command = [sys.executable, *flags, "host.py"]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=120
        )
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    return run
