"""Options that several methods share."""

from ..registry import Option

TAU = Option("tau", int, "visits after which a local search ends; 1 turns local searches off")
RUN_LENGTH = Option("run_length", int, "most vertices in one hash-bag item; 1 is the published bag")
LOCAL_SEARCH = (TAU, RUN_LENGTH)
DIRECTION = Option("direction_optimizing", bool, "search bottom-up while the frontier is large")


RHO = Option("rho", int, "vertices a round; steered by rework unless given")
DELTA = Option("delta", float, "distance a round; steered by rework unless given")
