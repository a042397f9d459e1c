"""Refraction: Annex B, the Earth's effective radius, and beam spreading.

Annex B's fits are stated for stations up to 3 km and free-space elevations from -1° to 10°. Above
either bound they fall smoothly toward 0, as refraction does, and are used as they stand.
Below -1° they run into a pole, so the bending is held at its value there.
"""

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Numbers, within

LOWEST_ELEVATION_DEG = -1.0


def inverse_bending(t: Numbers, h: Numbers) -> Numbers:
    """The denominator of equation 26, at free-space elevation `t` in degrees and altitude `h` in km."""
    t1 = 1.728 + 0.5411 * t + 0.03723 * t**2
    t2 = 0.1815 + 0.06272 * t + 0.01380 * t**2
    return t1 + h * t2 + h**2 * (0.01727 + 0.008288 * t)


def apparent_elevation_deg(free_space_elevation_deg: ArrayLike, altitude_km: ArrayLike) -> Numbers:
    """The elevation at which the bent ray leaves the station (P.619 equations 25 and 26)."""
    t = within("free_space_elevation_deg", free_space_elevation_deg, -90, 90)
    h = np.maximum(within("altitude_km", altitude_km, -12, 20), -0.5)
    return np.minimum(t + 1 / inverse_bending(np.maximum(t, LOWEST_ELEVATION_DEG), h), 90.0)


def free_space_elevation_deg(apparent_elevation_deg: ArrayLike, altitude_km: ArrayLike) -> Numbers:
    """The elevation of the straight line to a satellite (P.619 equations 27 and 28)."""
    apparent_deg = within("apparent_elevation_deg", apparent_elevation_deg, -90, 90)
    h = np.maximum(within("altitude_km", altitude_km, -12, 20), -0.5)
    t = np.maximum(apparent_deg, LOWEST_ELEVATION_DEG)
    t1 = 1.314 + 0.6437 * t + 0.02869 * t**2
    t2 = 0.2305 + 0.09428 * t + 0.01096 * t**2
    return np.maximum(apparent_deg - 1 / (t1 + h * t2 + h**2 * 0.008583), -90.0)


def effective_radius_factor(gradient_n_km: ArrayLike) -> Numbers:
    """k, the Earth's effective radius over its true one (P.619 equation 8). Negative in a duct."""
    with np.errstate(divide="ignore"):
        return 157 / (157 + within("gradient_n_km", gradient_n_km, -2000, 2000))


def beam_spreading_db(free_space_elevation_deg: ArrayLike, altitude_km: ArrayLike) -> Numbers:
    """A loss in both directions, from -1° to 10° and up to 5 km (P.619 equations 10 and 10a)."""
    t = within("free_space_elevation_deg", free_space_elevation_deg, LOWEST_ELEVATION_DEG, 10)
    h = within("altitude_km", altitude_km, -0.5, 5)
    slope = 0.5411 + 0.07446 * t + h * (0.06272 + 0.0276 * t) + 0.008288 * h**2
    return -10 * np.log10(1 - slope / inverse_bending(t, h) ** 2)


def held_beam_spreading_db(free_space_elevation_deg: ArrayLike, altitude_km: ArrayLike) -> Numbers:
    """Beam spreading anywhere: 0 above 10°, and held at its other bounds."""
    t = np.asarray(free_space_elevation_deg, dtype=float)
    return beam_spreading_db(np.clip(t, LOWEST_ELEVATION_DEG, 10), np.clip(np.asarray(altitude_km), -0.5, 5)) * (
        t <= 10
    )
