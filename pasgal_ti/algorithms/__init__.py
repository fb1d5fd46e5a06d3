"""One folder a problem or family.

A folder's `__init__` is the essay and the driver, and registers the methods. Its `problem` says
what is asked, what comes back, and how that is checked and shown.
"""
