"""Annex A: the straight path from a station to a satellite, on a spherical Earth."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoitu import _defaults
from geoitu._arrays import Numbers, within

EARTH_RADIUS_KM = 6371.0
GEOSTATIONARY_ALTITUDE_KM = _defaults.GEOSTATIONARY_ALTITUDE_KM


class LookAngles(NamedTuple):
    """The elevation is that of free space. The azimuth runs clockwise from north."""

    range_km: Numbers
    elevation_deg: Numbers
    azimuth_deg: Numbers


def look_angles(
    *,
    lon: ArrayLike,
    lat: ArrayLike,
    altitude_km: ArrayLike,
    satellite_lon_deg: ArrayLike,
    satellite_lat_deg: ArrayLike = 0.0,
    satellite_altitude_km: ArrayLike = GEOSTATIONARY_ALTITUDE_KM,
) -> LookAngles:
    """Range and direction of a satellite, geostationary by default (P.619 equations 18 to 24)."""
    station = np.radians(within("lat", lat, -90, 90))
    satellite = np.radians(within("satellite_lat_deg", satellite_lat_deg, -90, 90))
    delta = np.radians(within("satellite_lon_deg", satellite_lon_deg, -720, 720) - within("lon", lon, -720, 720))
    orbit_km = EARTH_RADIUS_KM + within("satellite_altitude_km", satellite_altitude_km, 0)
    x1, z1 = orbit_km * np.cos(satellite) * np.cos(delta), orbit_km * np.sin(satellite)  # (19)
    east = orbit_km * np.cos(satellite) * np.sin(delta)
    south = x1 * np.sin(station) - z1 * np.cos(station)  # (20)
    up = z1 * np.sin(station) + x1 * np.cos(station) - EARTH_RADIUS_KM - within("altitude_km", altitude_km, -12)
    level = np.hypot(south, east)  # (22)
    azimuth_deg = (180 - np.degrees(np.arctan2(east, south))) % 360  # (24)
    return LookAngles(np.hypot(level, up), np.degrees(np.arctan2(up, level)), azimuth_deg)
