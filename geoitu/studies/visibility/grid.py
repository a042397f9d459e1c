"""The cells of a visibility map, and what is found in them."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from affine import Affine

from geoitu._arrays import Array
from geoitu._limits import check_limits
from geoitu.errors import InputError
from geoitu.stations.assumption import Assumptions, as_text
from geoitu.stations.frames import frame_of
from geoitu.terrain import geodesy, shapes
from geoitu.terrain.model import Terrain

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

STATUSES = ("clear", "grazing", "blocked", "unassessed")
FIELDS: dict[str, type] = {
    "status": str,
    "area_km2": float,
    "satellite_lon_deg": float,
    "height_m": float,
    "frequency_ghz": float,
    "assumptions": str,
}
_MOST_CELLS = 200_000_000
_SMOOTH_CELLS = 500  # a side

Bounds = tuple[float, float, float, float]


@dataclass(frozen=True)
class Visibility:
    """Grids in EPSG:4326, placed by `transform`; row 0 is north.

    `status` indexes STATUSES. `diffraction_loss_db` is NaN where known ground does not decide it.
    """

    status: Array
    diffraction_loss_db: Array
    transform: Affine
    satellite_lon_deg: float
    height_m: float
    frequency_ghz: float
    assumptions: Assumptions = ()

    def rows(self) -> list[dict[str, Any]]:
        """A row of the `visibility` layer for each status that occurs."""
        from rasterio import features

        parts: dict[int, list[shapely.Geometry]] = {}
        for outline, code in features.shapes(self.status, transform=self.transform):
            parts.setdefault(int(code), []).append(shapely.geometry.shape(outline))
        wholes = {STATUSES[code]: shapes.valid_multipolygon(np.array(parts[code])) for code in sorted(parts)}
        return [
            {name: getattr(self, name, None) for name in FIELDS}
            | {"assumptions": as_text(self.assumptions)}
            | {"status": status, "area_km2": shapes.area_km2(whole), "geometry": shapes.for_map(whole)}
            for status, whole in wholes.items()
        ]

    def polygons(self) -> "GeoDataFrame":
        rows = self.rows()
        return frame_of(rows, FIELDS)


def _checked_bounds_deg(terrain: Terrain, bounds_deg: Bounds | None) -> Bounds:
    """The area to map: the one given, or else the terrain's. Across the antimeridian, east is over 180°."""
    if bounds_deg is None and terrain.is_smooth:
        raise InputError("a smooth Earth has no extent: give `bounds_deg`")
    if bounds_deg is None and terrain.is_fetched:
        raise InputError("Copernicus covers the whole Earth: give `bounds_deg`")
    if bounds_deg is not None and len(bounds_deg) != 4:
        raise InputError("`bounds_deg` takes four numbers: west, south, east, north")
    west, south, east, north = bounds_deg or terrain.bounds_deg
    if bounds_deg is not None:
        check_limits(lon=west, lat=south)
        check_limits(lon=east, lat=north)
    if east < west:
        east += 360
    if south >= north or not 0 < east - west <= 361:
        raise InputError("`bounds_deg` must be west, south, east, north, and enclose some area")
    return west, south, east, north


def plan_grid(terrain: Terrain, bounds_deg: Bounds | None) -> tuple[Affine, tuple[int, int]]:
    """A map's transform, and its rows and columns: the terrain's own cells in WGS 84, else squares of their size."""
    west, south, east, north = _checked_bounds_deg(terrain, bounds_deg)
    lon, lat = (west + east) / 2, (south + north) / 2
    lattice = terrain.finest_lattice(
        lon, lat, geodesy.rough_distance_km(lon, lat, west, np.array([south, north])).max()
    )
    if lattice is None and not terrain.is_smooth:
        raise InputError(f"the area within `bounds_deg` lies off the terrain, {terrain.extent_text}")
    if lattice is None:
        wide_deg, tall_deg = (east - west) / _SMOOTH_CELLS, (north - south) / _SMOOTH_CELLS
    elif lattice.is_wgs84:
        wide_deg, tall_deg = abs(lattice.transform.a), abs(lattice.transform.e)
        # Move the corner out to the edge of a terrain cell, unless it is within a thousandth of a cell of one.
        west -= (west - geodesy.near_lon(lattice.transform.c, west) + 1e-3 * wide_deg) % wide_deg - 1e-3 * wide_deg
        north += (lattice.transform.f - north + 1e-3 * tall_deg) % tall_deg - 1e-3 * tall_deg
    else:
        tall_deg = lattice.cells_m.min() / 1000 / geodesy.KM_PER_DEG
        wide_deg = tall_deg / math.cos(math.radians(lat))
    rows = max(math.ceil((north - south) / tall_deg - 1e-3), 1)
    cols = max(math.ceil((east - west) / wide_deg - 1e-3), 1)
    cells = rows * cols
    if cells > _MOST_CELLS:
        # A resolution that fits, with 30 % to spare
        fitting_m = math.ceil(1300 * geodesy.KM_PER_DEG * tall_deg * math.sqrt(cells / _MOST_CELLS))
        raise InputError(
            f"the map would have {cells:,} cells, and the most is {_MOST_CELLS:,}: "
            f"give smaller `bounds_deg`, or `resolution_m={fitting_m}`"
        )
    return Affine(wide_deg, 0, west, 0, -tall_deg, north), (rows, cols)
