"""Shapes in other coordinate systems, brought to WGS 84."""

from functools import lru_cache

import numpy as np
import pyproj
import shapely

from geoitu.errors import InputError


@lru_cache(maxsize=256)
def transformer_from(crs: str) -> pyproj.Transformer:
    """The transformer from `crs` to WGS 84. It takes x before y, and gives longitude before latitude."""
    try:
        return pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"`crs` {crs!r} is not a known coordinate system") from None


def is_geographic(crs: str) -> bool:
    """Whether the system's coordinates are longitudes and latitudes."""
    source = transformer_from(crs).source_crs
    return source is not None and source.is_geographic


def in_wgs84(shape: shapely.Geometry, crs: str) -> shapely.Geometry:
    """Reproject a shape from `crs` to WGS 84."""
    if crs == "EPSG:4326":
        return shape
    return shapely.transform(shape, lambda xy: np.column_stack(transformer_from(crs).transform(*xy.T)))
