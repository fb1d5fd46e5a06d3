"""Describing a column of geometry as GeoArrow does."""

from typing import Any

import pyarrow as pa

IN_DEGREES = '{"crs":"OGC:CRS84"}'


def geometry_field(shapes: Any, encoding: str) -> pa.Field:
    """Describe a column of GeoArrow geometry in longitude and latitude."""
    metadata = {
        "ARROW:extension:name": f"geoarrow.{encoding}",
        "ARROW:extension:metadata": IN_DEGREES,
    }
    return pa.field("geometry", shapes.type, metadata=metadata)
