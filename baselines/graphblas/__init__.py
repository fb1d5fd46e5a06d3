"""Frontier algorithms in the language of linear algebra, on SuiteSparse:GraphBLAS.

Every step along the graph's edges is a masked product of a matrix and a vector. Steps along parent
pointers use NumPy's indexing, which is quicker than GraphBLAS's extract and assign.
"""
