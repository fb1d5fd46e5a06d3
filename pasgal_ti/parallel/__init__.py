"""Building blocks for parallel kernels. No graph problem and no frontier is known here.

Loops:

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
