"""The commands `pasgal-ti raster ...`, for searches on rasters and volumes."""
