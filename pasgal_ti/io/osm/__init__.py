"""OpenStreetMap's street networks.

`stream` gets ways and nodes, and `current` drops the deleted ones. `profiles` says who may go
where, and `speeds` how fast. `streets` cuts the ways into edges.
"""
