"""Many distances at once: `pairs/` between chosen vertices, what is `nearby/` each, and the
`loads/` that trips put on edges.

All run on a hierarchy, or else on `many_searches/`, in which each worker searches on its own.
"""
