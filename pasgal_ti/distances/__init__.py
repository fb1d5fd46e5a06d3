"""Many distances at once: `pairs/` between chosen vertices, and what is `nearby/` each.

Both run on a hierarchy, or else on `many_searches/`, in which each worker searches on its own.
"""
