"""A building that may shield a transmitter."""

from collections.abc import Sequence
from dataclasses import dataclass

import shapely

from geoitu._arrays import Array
from geoitu._limits import check_limits
from geoitu.errors import InputError
from geoitu.terrain.geodesy import half_box_deg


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

    @property
    def identity(self) -> tuple[object, ...]:
        """All that a result depends on, for the fingerprint by which an update notices a change."""
        return self.id, self.geometry.wkb_hex, self.height_m, self.width_m, self.ground_elevation_m


class Buildings:
    """Buildings with a spatial index, to find those near a site or a link."""

    def __init__(self, buildings: Sequence[Building]) -> None:
        self._buildings = buildings
        self._tree = shapely.STRtree([building.geometry for building in buildings])

    def near(self, lon: float, lat: float, reach_km: float) -> list[Building]:
        """The buildings in a box that reaches `reach_km` each way from a place."""
        wide_deg, tall_deg = half_box_deg(lat, reach_km)
        box = shapely.box(lon - wide_deg, lat - tall_deg, lon + wide_deg, lat + tall_deg)
        return [self._buildings[index] for index in sorted(self._tree.query(box))]

    def along(self, lons: Array, lats: Array, aside_km: float) -> list[Building]:
        """The buildings within `aside_km` of a line, and perhaps a few just beyond."""
        aside_deg = half_box_deg(abs(lats).max(), aside_km)[0]
        near = self._tree.query(shapely.LineString(zip(lons, lats, strict=True)), "dwithin", aside_deg)
        return [self._buildings[index] for index in sorted(near)]
