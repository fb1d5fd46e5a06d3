"""One side of `against`: a live process that times calls on request.

It is run as a script, with the commit to measure first on the path. So it uses only what every
release has, and nothing else of the benchmarks.
"""

import json
import sys
import time
import zlib
from typing import Any

import numpy as np

import pasgal_ti as pg

ANSWERS = {
    "bfs": "distances",
    "sssp": "distances",
    "scc": "labels",
    "cc": "labels",
    "bcc": "articulation_points",
    "kcore": "core_numbers",
}


def serve() -> None:
    graph = None
    for line in sys.stdin:
        request = json.loads(line)
        reply: dict[str, Any] = {"home": pg.__file__}
        if "load" in request:
            with np.load(request["load"]) as arrays:
                rows = arrays["offsets"], arrays["targets"], arrays["weights"]
                graph = pg.Graph.from_csr(*rows, directed=bool(arrays["directed"]))
        else:
            call = getattr(pg, request["problem"])
            started = time.perf_counter()
            result = call(graph, method=request["method"], **request["parameters"])
            reply["seconds"] = time.perf_counter() - started
            answer = getattr(result, ANSWERS[request["problem"]])
            reply["digest"] = zlib.crc32(np.ascontiguousarray(answer).data)
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    serve()
