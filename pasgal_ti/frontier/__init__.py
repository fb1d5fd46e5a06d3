"""The engine of PASGAL (Dong, Gu, Sun and Wang, SPAA 2024): a parallel search from a frontier.

The paper's two ideas:

    local_search    Vertical granularity control: each task searches on, within its budget τ.
    hash_bag        The concurrent bag that collects the next frontier.

What an algorithm uses:

    rules           What it supplies: which arcs to follow, and what following one does.
    search          What its driver calls: seed a search, run it, and look at what is left.
    stepping        The thresholds of ρ-stepping, Δ*-stepping and Bellman-Ford.

The machinery between them:

    rounds          The loop in which threads claim tasks, round after round, in one launch.
    pacing          The step between two rounds, which sets the threshold and cuts the tasks.
    runs            The frontier, as runs of items in a hash bag.
    arcs, rows      Where a vertex's arcs come from, and the inner loops over stored ones.
    buffers, items  A worker's private queues, and the (vertex, label) pairs in them.
"""
