"""The immutable CSR graph, its builders and its cached views."""

from .graph import Graph

__all__ = ["Graph"]
