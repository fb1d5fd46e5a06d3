"""The immutable CSR graph, its builders and its cached views."""

from .graph import Graph
from .warning import GraphWarning

__all__ = ["Graph", "GraphWarning"]
