"""The reader and writer of each format, which `catalogue` names.

- Tables: `edge_list` (text), `arrow` (Arrow and Parquet), `arrays` (NumPy and SciPy), and `lists`
  (adjacency lists and dense matrices). `native` is our own Arrow file.
- Numbered vertices: `metis`, `pbbs`, `binary`, and `dimacs` and `matrix_market` through `numbered`.
- Named nodes: `xml` (GraphML and GEXF), `gml`, `pajek`, `tntp` and `networks` (SIF and LGL). They
  collect `records`, among whose `attributes` the weight and the label are chosen.

OpenStreetMap is in `streets.osm`.
"""
