"""Plain positions, from a table or a point layer."""

from typing import Any

import numpy as np
import shapely

from geoitu._arrays import Array
from geoitu._limits import check_limits
from geoitu.errors import InputError
from geoitu.inputs.registers.features import read_features
from geoitu.options.option import TableSource


def _position(shape: shapely.Geometry, cells: dict[str, Any]) -> tuple[float, float]:
    if len(corners := shapely.get_coordinates(shape)) == 1:
        lon, lat = corners[0]
    elif "lon" in cells and "lat" in cells:
        lon, lat = cells["lon"], cells["lat"]
    else:
        raise InputError(f"must be one point, or have lat and lon, not be a {shape.geom_type}")
    check_limits(lat=lat, lon=lon)
    return lon, lat


def read_points(source: TableSource) -> Array:
    """Rows of longitude and latitude."""
    return np.array(read_features(source, "point", _position, columns={}), dtype=float)
