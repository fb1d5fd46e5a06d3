"""What the figures of each table are, with their units. The keys are the sections' names."""

_BESIDE_THE_FIRST = (
    "Times in milliseconds (ms) or seconds (s). In brackets is each time divided by the first of "
    "its row."
)
_SAMPLED = "A time with * is scaled up from a sample of the sources."

CAPTIONS = {
    "many": f"{_BESIDE_THE_FIRST} {_SAMPLED} The rows named `bytes` are in bytes a vertex.",
    "choices": (
        "The time of `auto` divided by that of the faster of `dijkstra` and `hierarchy`, for "
        "tables of origins × destinations. Lower is better."
    ),
    "streets": (
        f"{_BESIDE_THE_FIRST} The rows with percentiles are ratios over all pairs of points. The "
        "rows named `MiB` are the rise in resident memory, in units of 2^20 bytes."
    ),
    "csgraph": (
        f"{_BESIDE_THE_FIRST} {_SAMPLED} A worst ratio is our time, less 50 microseconds, divided "
        "by SciPy's, on the matrix where that is greatest."
    ),
    "whole": f"{_BESIDE_THE_FIRST} {_SAMPLED}",
    "ratios": (
        "Speed-ups: the other's time divided by ours, as the geometric mean over a class of "
        "graphs, with the least in brackets. Higher is better."
    ),
    "graphs": "Counts of vertices and edges. The diameter is in hops, ignoring directions.",
    "times": "Median times in milliseconds. A class's mean is geometric.",
    "losses": "`by` is our time divided by that of the faster method.",
    "rounds": (
        "Counts of rounds. `times fewer` is those of `frontier` divided by those of `vgc`, and "
        "`visits a vertex` is how often `vgc` visits each vertex that it reaches."
    ),
    "programs": (
        "Median times in milliseconds, with the best setting found in brackets. The speed-up is "
        "the time of the faster program divided by ours. Higher is better."
    ),
    "paper": (
        "Arcs in millions (M), and times of single runs in seconds. The speed-up is the time of "
        "the faster C++ program divided by ours. Higher is better."
    ),
    "shapes": (
        "Ratios of times: `auto` over `sequential` / our parallel method over `sequential` / "
        "`sequential` over SciPy. Lower is better."
    ),
    "wide": "Times in nanoseconds an arc.",
    "conveniences": f"{_BESIDE_THE_FIRST} The row named `MiB` is in units of 2^20 bytes.",
    "ablations": "Each cell is milliseconds / rounds / visits a vertex.",
    "memory": (
        "Scratch memory in bytes a vertex, and SciPy's time divided by ours. Each is a range over "
        "the graphs."
    ),
    "scale": (
        "Arcs in millions (M), times in nanoseconds an arc (ns), and the rise in resident memory "
        "in bytes a vertex (B)."
    ),
    "model": (
        "Speed-ups over one thread, for the number of threads in each heading. The error is that "
        "of the modelled time on two threads."
    ),
    "serial": (
        "Times in milliseconds on two threads, the serial share in per cent, and the greatest "
        "speed-up that this share allows."
    ),
    "practical": "Times in milliseconds (ms), and memory in bytes (B).",
    "clock": _BESIDE_THE_FIRST,
}


def captioned(name: str, table: str) -> str:
    """Put a section's caption over its table. A section in prose needs none."""
    return f"{CAPTIONS[name]}\n\n{table}" if table.startswith("|") else table
