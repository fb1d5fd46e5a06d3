"""Searches in a hierarchy, which several problems share.

A pair climbs the elimination tree from both ends (`climbs`), and its path is unpacked from the
shortcuts (`unpacking`). `joined` does both for ends that have several joints. Many sources climb
together in SIMD lanes (`ascent`), and then one sweep down the tree gives their distances to all
that is wanted (`sweeps`). `choice` says when that pays.
"""
