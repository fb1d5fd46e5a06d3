"""What commands read: a graph, typed labels and points, and files of places or pairs."""
