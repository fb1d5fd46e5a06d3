"""One search through a graph: by hops, by weights, to one target, or by a user's rule.

`bfs/`, `sssp/`, `path/` and `propagate/` each hold a public call, its problem and its methods. They
share:

    problem, result         A search from some sources to every vertex, and what it finds.
    relaxation, direction   The rules of a weighted search, and when to search bottom-up.
    settling, cycles        Running such a search to its end, and what may prevent that.
    parents                 A shortest-path forest from finished distances.
    arguments, options      What a question may name, and what a method may be told.
    limits, lengths         Where the rounding of sums matters.
    one_queue, dijkstra     The sequential searches. `heap` is Dijkstra's.
    certificates            Conditions that only the right distances meet.
    verifying, weighted     What the problems that ask for many distances build on.
"""
