"""Routes that one may drive, ride or walk, between places anywhere along the streets.

This floor makes graphs and asks the public calls, which know nothing of turns or points.

1. `sources/` makes a `network` of stretches and edges, from lines, OSMnx, or OpenStreetMap,
   whose files and profiles are in `osm/`.
2. `moves` turns that into a graph whose arcs are the allowed moves, in two `phases`.
3. `metric` gives each arc one whole number that holds both its time and its length.
4. `atlas` holds all of these, prepared, and `storing` keeps it in a file, whose
   `soundness` is checked.
5. `places` snaps a user's points to the `segments` of the streets.
6. `ends` says how each place is joined to the graph.
7. `tables`, `routes`, `nearest`, `access`, `isochrones` and `loads` answer the questions, with the
   help of `entrances` and `reach`. `streets` offers them.
"""

from ..lazy import names_in_stub

# Reading an OSM file as a plain graph needs `osm` alone.
__getattr__, __dir__, __all__ = names_in_stub(__name__, __file__)
