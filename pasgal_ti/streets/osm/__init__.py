"""OpenStreetMap's street networks.

`stream` gets ways and nodes, and `current` drops the deleted ones. `profiles` says who may go
where, and `speeds` how fast. `ways` makes edges of the ways. `marks` reads what nodes and
relations add, such as barriers and turn restrictions. `routing` puts these and `ferries` together,
for `Streets` and for the graph of junctions in `streets`.
"""
