"""The commands `pasgal-ti streets ...`, for routes with turns between any points."""
