"""A pytest plugin under which SciPy's own tests run on our kernels, however small their graphs."""

from collections import Counter

from pasgal_ti import csgraph
from pasgal_ti.interop.csgraph import answers, gains

gains.HANDS_OVER = False
csgraph.accelerate()
answered = Counter()


def counted(name, function):
    def call(*arguments):
        answered[name] += 1
        return function(*arguments)

    return call


for name in ("from_each", "from_the_nearest", "components", "spanning_tree"):
    setattr(answers, name, counted(name, getattr(answers, name)))


def pytest_terminal_summary(terminalreporter):
    for name, count in answered.items():
        terminalreporter.write_line(f"answered by {name}: {count}")
