"""Where a terminal's beam points, and how far from it a site lies."""

import numpy as np

from geoitu._arrays import Numbers
from geoitu._jit import formula
from geoitu.itu import p619


def satellite_pointing_deg(lon: Numbers, lat: Numbers, satellite_lon_deg: Numbers) -> tuple[Numbers, Numbers]:
    """Azimuth and apparent elevation of a terminal's beam."""
    look = p619.look_angles(lon=lon, lat=lat, altitude_km=0.0, satellite_lon_deg=satellite_lon_deg)
    return look.azimuth_deg, p619.apparent_elevation_deg(look.elevation_deg, 0.0)


def beam_components(aside_deg: Numbers, elevation_deg: Numbers) -> tuple[Numbers, Numbers]:
    """How much of a terminal's beam points level toward the site, and how much up."""
    elevation_rad = np.radians(elevation_deg)
    return np.cos(elevation_rad) * np.cos(np.radians(aside_deg)), np.sin(elevation_rad)


@formula
def off_axis_cosine(toward: Numbers, up: Numbers, slope: Numbers) -> Numbers:
    """From a terminal's beam to the site: uphill where the site is higher, else level."""
    slope = np.maximum(slope, 0.0)
    # A low beam can pass under the site; the level direction is then the nearer.
    return np.maximum((toward + up * slope) / np.sqrt(1.0 + slope * slope), toward)


def terminal_off_axis_deg(beam: tuple[Numbers, Numbers], site_above_m: Numbers, distance_km: Numbers) -> Numbers:
    return np.degrees(np.arccos(np.clip(off_axis_cosine(*beam, site_above_m / (1000 * distance_km)), -1, 1)))
