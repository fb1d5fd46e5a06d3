"""Every problem and every method, behind one table.

The API, the command line, `compare`, the tests and the benchmarks all find them here. Each of
our problems registers its own as its package is imported. Another package names a function
that does so in the entry-point group `pasgal_ti.methods`.
"""

from .call import solve
from .catalogue import get, methods, problems, register
from .method import Method, Option
from .problem import Problem
from .stats import Stats as Stats

__all__ = ["Method", "Option", "Problem", "get", "methods", "problems", "register", "solve"]
