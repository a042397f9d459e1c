"""A building that may shield a transmitter."""

from dataclasses import dataclass

import shapely

from geoitu._limits import check_limits
from geoitu.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Building:
    """A footprint in longitude and latitude, or a point with the `width_m` of a wall that faces the site."""

    id: str
    geometry: shapely.Geometry
    height_m: float
    width_m: float | None = None
    ground_elevation_m: float | None = None

    def __post_init__(self) -> None:
        check_limits(height_m=self.height_m, width_m=self.width_m, ground_elevation_m=self.ground_elevation_m)
        if self.geometry is None or self.geometry.is_empty:
            raise InputError("has no position")
        if self.geometry.geom_type not in ("Point", "LineString", "Polygon"):
            raise InputError(f"must be a point, a line or a polygon, not a {self.geometry.geom_type}")
        for lon, lat in (self.geometry.bounds[:2], self.geometry.bounds[2:]):
            check_limits(lon=lon, lat=lat)
        if self.geometry.geom_type == "Point" and self.width_m is None:
            raise InputError("width_m is missing, and a point needs it")
