__version__ = "0.1.0"
from .graph import Graph
