"""Building blocks for parallel kernels. No graph problem is known here.

A search from a frontier, as in PASGAL (Dong, Gu, Sun and Wang, SPAA 2024):

    search          What a driver calls: seed a search, run it, and look at what is left.
    rules           What an algorithm supplies: which arcs to follow, and what that does.
    local_search    Vertical granularity control: each task searches on, within its budget τ.
    hash_bag        The concurrent bag that collects the next frontier.
    stepping        The thresholds of ρ-stepping, Δ*-stepping and Bellman-Ford.

The machinery of that search:

    rounds          The loop in which threads claim tasks, round after round, in one launch.
    pacing          The step between two rounds, which sets the threshold and cuts the tasks.
    frontier        The frontier, as runs of items in a hash bag.
    visits          The inner loops of a local search.
    buffers, items  A worker's private queues, and the (vertex, label) pairs in them.

Loops without a frontier:

    sweep           A parallel loop over the chunks of a range.
    serial          A sequential kernel, run in slices so that it can be interrupted.
    primitives      Scan, pack and fill.
    arrays          Copying, gathering and extremes, where NumPy would take one thread.

Data structures and small tools:

    csr, lookup     Adjacency lists, and finding arcs by their ends.
    union_find      Concurrent disjoint sets and spanning forests.
    pair_table      A concurrent hash set.
    signatures      Random 128-bit signatures, and grouping equal ones.
    outbox          Output lists whose lengths are not known in advance.
    radix           A radix sort for one thread.
    words, vectors  Atomics, hashes and branch-free choices; SIMD helpers.

A worker is one thread of a launch. Taichi's atomics are sequentially consistent, so each is also a
fence. Plain loads and stores are ordered only by those, and by the start and end of a launch.
"""
