"""Positions and distances on the WGS 84 ellipsoid. Longitude always comes first."""

import math
from functools import lru_cache

import numpy as np
import pyproj

from geoitu._arrays import Array, Numbers

WGS84 = pyproj.Geod(ellps="WGS84")
KM_PER_DEG = 111.2
_NODE_STEPS = 5
# No land lies outside these altitudes, so they bound what unknown ground can do.
HIGHEST_LAND_M, LOWEST_LAND_M = 8850.0, -500.0
# How far over a site unknown ground is likely to rise
UNKNOWN_RISE_M = 2000.0


def _flat(*values: Numbers) -> tuple[tuple[int, ...], list[Numbers]]:
    """The values' common shape, and each broadcast to it and flattened, as pyproj wants them."""
    shape = np.broadcast(*values).shape
    # pyproj mistakes an array of one element for a number.
    if math.prod(shape) == 1:
        return shape, [float(np.asarray(value).item()) for value in values]
    table = np.empty((len(values), *shape))
    for row, value in zip(table, values, strict=True):
        row[...] = value
    return shape, list(table.reshape(len(values), -1))


def near_lon(lon: Numbers, centre_lon: Numbers) -> Numbers:
    """The same longitude, within 180° of `centre_lon`."""
    return lon - 360.0 * np.rint((lon - centre_lon) / 360.0)


def travel(lon: Numbers, lat: Numbers, azimuth_deg: Numbers, distance_km: Numbers) -> tuple[Numbers, ...]:
    """Longitude, latitude and the azimuth back to the start. Longitudes run on past ±180°."""
    shape, (lons, lats, azimuths, distances_m) = _flat(lon, lat, azimuth_deg, np.multiply(distance_km, 1000.0))
    far_lons, far_lats, back_deg = WGS84.fwd(lons, lats, azimuths, distances_m)
    return tuple(np.asarray(value).reshape(shape)[()] for value in (near_lon(far_lons, lons), far_lats, back_deg))


@lru_cache(maxsize=1024)
def _cubic_weights(first: int, end: int) -> tuple[Array, Array]:
    """The steps that serve as nodes, and the weights of cubic (Lagrange) interpolation from them to every step."""
    steps = np.arange(first, end) / _NODE_STEPS
    start = int(steps[0])
    nodes = np.arange(start, max(int(np.ceil(steps[-1])), start + 3) + 1)
    weights = np.zeros((len(nodes), len(steps)))
    lowest = np.clip(steps.astype(int) - 1, start, nodes[-1] - 3)
    for node in range(4):
        terms = [(steps - lowest - other) / (node - other) for other in range(4) if other != node]
        weights[lowest + node - start, np.arange(len(steps))] = np.prod(terms, axis=0)
    return nodes * _NODE_STEPS, weights


def fan(lon: float, lat: float, azimuths_deg: Array, step_km: float, first: int, end: int) -> tuple[Array, Array]:
    """Longitudes and latitudes at the steps from `first` up to `end` along each azimuth.

    For steps of 4 km and away from the poles, most are interpolated, to within 1 cm.
    """
    if end - first < 6 or len(azimuths_deg) < 8 or abs(lat) + end * step_km / KM_PER_DEG > 70:
        lons, lats, _ = travel(lon, lat, azimuths_deg[:, None], step_km * np.arange(first, end))
        return lons, lats
    nodes, weights = _cubic_weights(first, end)
    lons, lats, _ = travel(lon, lat, azimuths_deg[:, None], step_km * nodes)
    # Not a matrix product, whose threads would compete with ours
    return lon + np.einsum("ij,jk", lons - lon, weights), lat + np.einsum("ij,jk", lats - lat, weights)


def bearing(lon: Numbers, lat: Numbers, far_lon: Numbers, far_lat: Numbers) -> tuple[Numbers, Numbers]:
    """The azimuth from true north, and the distance in km."""
    shape, positions = _flat(lon, lat, far_lon, far_lat)
    azimuth_deg, _, distance_m = WGS84.inv(*positions)
    return np.reshape(azimuth_deg % 360.0, shape)[()], np.reshape(distance_m / 1000.0, shape)[()]


def rough_distance_km(lon: Numbers, lat: Numbers, far_lon: Numbers, far_lat: Numbers) -> Numbers:
    """The distance on a sphere: quick, and within 0.6 %."""
    lat, far_lat = np.radians(lat), np.radians(far_lat)
    across = np.cos(lat) * np.cos(far_lat) * np.sin(np.radians(far_lon - lon) / 2) ** 2
    haversine = np.minimum(np.sin((far_lat - lat) / 2) ** 2 + across, 1)
    return KM_PER_DEG * np.degrees(2 * np.arcsin(np.sqrt(haversine)))


def half_box_deg(lat: Numbers, radius_km: Numbers) -> tuple[Numbers, Numbers]:
    """Half the width and height of a box that holds a circle."""
    tall_deg = 1.01 * radius_km / KM_PER_DEG
    return np.minimum(tall_deg / np.cos(np.radians(np.minimum(np.abs(lat) + tall_deg, 89.9))), 180.0), tall_deg


def tile_name(west_deg: int, south_deg: int) -> str:
    """The 1° tile with this south-west corner, as SRTM names it: N50E015."""
    west_deg = (west_deg + 180) % 360 - 180
    return f"{'S' if south_deg < 0 else 'N'}{abs(south_deg):02d}{'W' if west_deg < 0 else 'E'}{abs(west_deg):03d}"


def tile_corner(name: str) -> tuple[int, int]:
    """The west and south edges of the tile with this name."""
    return int(name[4:]) * (-1 if name[3] == "W" else 1), int(name[1:3]) * (-1 if name[0] == "S" else 1)


def tile_names(lons: Array, lats: Array) -> set[str]:
    corners = np.unique(np.floor(lons) + 1j * np.floor(lats))  # far quicker than unique rows
    return {tile_name(int(corner.real), int(corner.imag)) for corner in corners}
