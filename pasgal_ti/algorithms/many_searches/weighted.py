"""What the problems about distances between chosen vertices share: rounding, and verifiers."""

from dataclasses import dataclass

import numpy as np

from ... import registry
from ...graph.inner import arc_weights, labels_of, out_rows, weight_facts
from ...graph.weights import EXACT_LIMIT
from ...parallel.lookup import arcs_between
from ...parallel.primitives import distinct
from ...registry import Problem
from ...runtime import Array, Ints, meter
from ..checking.certificates import certified_row
from ..checking.lengths import may_be_rounded, require_unrounded

REORDERED = 1e-12  # by how much, relatively, a sum in another order may differ
SHOWN = 10  # rows, or steps of a path, in a summary


@dataclass(eq=False)
class Weighted(Problem):
    weighted = True

    def tolerance(self) -> float:
        return 0.0 if weight_facts(self.graph).exact_sums else REORDERED

    def _require_unrounded(self, distances: Array, sources: Array, targets: Array) -> None:
        if may_be_rounded(self.graph, distances):
            doubtful = (distances >= EXACT_LIMIT) & (distances < np.inf)
            starts, ends = (
                np.broadcast_to(v, distances.shape)[doubtful] for v in (sources, targets)
            )
            for source in distinct(starts):
                whole = registry.get("sssp", "delta").run(
                    self.graph, np.array([source], np.int32), None
                )
                require_unrounded(self.graph, whole, ends[starts == source])

    def _are_close(self, found: Array, expected: Array) -> bool:
        slack = max(self.tolerance(), 2.0**-24 * (found.dtype == np.float32))
        return found.shape == expected.shape and np.allclose(found, expected, slack, 0)

    def _fault_in_pairs(
        self, sources: Array, targets: Array, found: Array, limit: float | None
    ) -> str | None:
        for done, source in enumerate(origins := distinct(sources)):
            meter.report("verifying", done, len(origins))
            own = sources == source
            expected = certified_row(self.graph, source, limit)[targets[own]]
            if not self._are_close(found[own], expected):
                return f"a distance from {labels_of(self.graph).at(source)} is wrong"
        return None

    def _fault_in_path(self, path: Ints, source: int, target: int, distance: float) -> str | None:
        if distance == np.inf:
            return "there is a path to an unreachable target" if len(path) else None
        if not len(path) or (path[0], path[-1]) != (source, target):
            return "the path does not join the source to the target"
        if len(distinct(path)) < len(path):
            return "the path meets a vertex twice"
        arcs, weights = (
            arcs_between(out_rows(self.graph), path[:-1], path[1:]),
            arc_weights(self.graph),
        )
        if (arcs < 0).any():
            return f"the path leaves {labels_of(self.graph).at(path[arcs.argmin()])} by no edge"
        total = np.cumsum([0.0, *(np.ones(len(arcs)) if weights is None else weights[arcs])])[-1:]
        return (
            None
            if self._are_close(total, np.array([distance]))
            else f"the path's edges add up to {total[0]}"
        )
