"""Things on the Earth: points, the files of a GIS, and pictures.

`features` reads a GIS file or a GeoDataFrame, and `writing` writes one. `points` takes what a user
gives in Python, and `point_files` a file of places. `picture` draws results on a map.
"""
