"""Routes that one may drive, ride or walk, between places anywhere along the streets.

Nothing outside this package knows of turns or points.

A map is prepared:

1. `sources/` makes a `network` of stretches and edges, with their `polylines`, from lines, OSMnx,
   or OpenStreetMap, whose files and profiles are in `osm/`.
2. `turning` and `walking` find the allowed `moves`, in two `phases`.
3. `metric` weighs their graph. On its `scale`, one whole number holds both time and length.
4. `atlas` holds all of these, and `storing` keeps it in a file, whose `soundness` is checked.
   `earlier` converts the files of earlier versions.

`streets` offers the questions. None of them passes over the whole map:

5. `places` are a user's points, after `snapping` to the nearest of the `segments`.
6. `ends` says how each place is joined to the graph, and `searches` goes from there.
7. `tables`, `routes`, `one_route`, `loads`, `nearest`, `access` and `isochrones` give the answers,
   with the help of `entrances`, `neighbours` and `reach`.
"""

from ..lazy import names_in_stub

# Reading an OSM file as a plain graph needs `osm` alone.
__getattr__, __dir__, __all__ = names_in_stub(__name__, __file__)
