"""OpenStreetMap's street networks.

`stream` gets ways and nodes, and `current` drops the deleted ones. `profiles` says who may go
where, and `speeds` how fast. `streets` makes edges of the ways.

Routes need more than edges. `routing` also reads `ferries`, and the `marks`: barriers, signals and
turn restrictions.
"""
