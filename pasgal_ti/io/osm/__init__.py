"""OpenStreetMap: `stream` gets ways and nodes, `profiles` says who may go where, `streets` cuts."""
