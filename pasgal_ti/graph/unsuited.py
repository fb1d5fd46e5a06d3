"""The error by which a method says that it cannot take a graph."""


class UnsuitedError(ValueError):
    """A method cannot take this graph or question, though others can."""
