"""A zone's margin on a grid of longitude and latitude."""

from typing import NamedTuple

import numpy as np

from geoitu._arrays import Array
from geoitu.stations.site import Site
from geoitu.studies.zones.radials import Radials
from geoitu.terrain import geodesy

_MOST_CELLS = 2000  # a side


class MarginMap(NamedTuple):
    """Row 0 is north. The margin is NaN where ground is unassessed, and beyond the radials' ends."""

    margin_db: Array
    bounds_deg: tuple[float, float, float, float]


def margin_map(site: Site, radials: Radials, margins_db: list[Array]) -> MarginMap:
    """Give each cell the margin of the nearest sample. `margins_db` has an array for each radial."""
    ends_km = radials.distances_km[radials.counts - 1]
    lons, lats, _ = geodesy.travel(site.lon, site.lat, radials.azimuths_deg, ends_km)
    west, south, east, north = lons.min(), lats.min(), lons.max(), lats.max()
    sides_km = np.array([(east - west) * np.cos(np.radians(site.lat)), north - south]) * geodesy.KM_PER_DEG
    cell_km = max(float(np.median(np.diff(radials.distances_km))), sides_km.max() / _MOST_CELLS)
    width, height = np.ceil(sides_km / cell_km).astype(int)
    cell_lons = west + (east - west) * (np.arange(width) + 0.5) / width
    cell_lats = north - (north - south) * (np.arange(height) + 0.5) / height

    def nearest(values: Array, axis: Array) -> Array:
        return np.rint(np.interp(values, axis, np.arange(len(axis)))).astype(int)

    flat_db = np.concatenate(margins_db)
    starts = np.append(0, np.cumsum(radials.counts))  # of each radial in flat_db
    grid_db = np.full((height, width), np.nan, dtype=np.float32)
    first_deg = radials.azimuths_deg[0]
    for row, lat in enumerate(cell_lats):
        azimuths_deg, distances_km = geodesy.bearing(site.lon, site.lat, cell_lons, lat)
        radial = nearest(first_deg + (azimuths_deg - first_deg) % 360, radials.azimuths_deg)
        step = np.maximum(nearest(distances_km, radials.distances_km), 1)
        inside = distances_km <= ends_km[radial]
        grid_db[row, inside] = flat_db[(starts[radial] + step)[inside]]
    return MarginMap(grid_db, (float(west), float(south), float(east), float(north)))
