"""The algorithms, with one package for each problem or family of problems.

A package's `__init__` holds the essay, the driver and the registrations. Its `problem` says what is
asked, what comes back, and how that is checked and shown. Long kernels have files of their own.
"""
