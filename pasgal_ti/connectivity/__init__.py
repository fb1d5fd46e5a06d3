"""How a graph hangs together: its components of each kind, its cores, forests and orders.

Each folder holds a public call, its problem and its methods. `scc/` and `bcc/` are the paper's.
"""
