"""A short search for the setting with which a C++ program finds shortest paths fastest."""

import math
from dataclasses import dataclass, field, replace

import pasgal_ti as pg
from pasgal_ti.graph.inner import arc_weights

from .programs import PASGAL, Input, Program, ProgramError, Setting

# A run is ended once it has taken this many times as long as the best, and a little longer. That
# leaves room for a warm-up, which is slower than the runs after it.
HOPELESS = 3
GRACE_SECONDS = 0.1
# Parameters stay below this, so that they fit the programs' 32-bit integers.
LARGEST = 1 << 29


def best_setting(
    program: Program, graph: pg.Graph, file: Input, source: int, timeout: float
) -> Setting:
    """Try each of the program's algorithms, and return the fastest with its best power of two."""
    weights = arc_weights(graph)
    assert weights is not None
    degree = len(weights) / graph.num_vertices
    search = _Search(program, file, source, timeout)
    # Both first guesses only shorten the search. Denser graphs like a smaller Δ and a larger ρ.
    search.descend(Setting("delta-stepping", _power_of_two(16 * weights.mean() / degree**2)), 4)
    if program.suite == PASGAL:
        rho = _power_of_two(math.sqrt(graph.num_vertices) * degree / 4)
        search.descend(Setting("rho-stepping", rho), 8)
        search.seconds(Setting("bellman-ford"))
    search.descend(search.best(), 2)
    if program.suite == PASGAL:
        search.seconds(replace(search.best(), uses_symmetry=False))
    return search.best()


def _power_of_two(value: float) -> int:
    return min(1 << round(math.log2(max(value, 1))), LARGEST)


@dataclass
class _Search:
    program: Program
    file: Input
    source: int
    timeout: float
    tried: dict[Setting, float] = field(default_factory=dict)

    def best(self) -> Setting:
        return min(self.tried, key=self.tried.__getitem__)

    def seconds(self, setting: Setting) -> float:
        """Time one run after a warm-up. A setting that fails or is hopeless takes forever."""
        if setting not in self.tried:
            least = min(self.tried.values(), default=math.inf)
            timeout = min(self.timeout, HOPELESS * least + GRACE_SECONDS)
            try:
                output = self.program.run(self.file, self.source, setting, runs=1, timeout=timeout)
                self.tried[setting] = output.seconds[0]
            except ProgramError:
                self.tried[setting] = math.inf
        return self.tried[setting]

    def descend(self, setting: Setting, factor: int) -> None:
        """Multiply the parameter by `factor`, or else divide it, for as long as that helps."""
        for step in (factor, 1 / factor):
            while 1 <= (parameter := int(setting.parameter * step)) <= LARGEST:
                neighbour = replace(setting, parameter=parameter)
                if self.seconds(setting) <= self.seconds(neighbour):
                    break
                setting = neighbour
