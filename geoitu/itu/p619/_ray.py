"""Annex E, the height of a refracted ray, and equation 12, how an obstacle stands to it."""

import math

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Array, Numbers, within
from geoitu._jit import formula, loop
from geoitu.itu.p619._geometry import EARTH_RADIUS_KM

STEEP_DEG = 5.0
# The fall of the refractive index per km at sea level, and its scale height in km
Air = tuple[float, float]
STANDARD_AIR: Air = (4.28715e-5, 7.348)  # (69)


@formula
def diffraction_nu(height_m: Numbers, distance_km: Numbers, frequency_ghz: Numbers) -> Numbers:
    """ν of an obstacle whose top is `height_m` above the ray (P.619 equation 12a).

    Parameters
    ----------
    distance_km : km
        From the station to the obstacle.
    """
    return 0.08168 * height_m * np.sqrt(frequency_ghz / distance_km)


@formula
def fresnel_radius_m(distance_km: Numbers, frequency_ghz: Numbers) -> Numbers:
    """The first Fresnel radius on an Earth-space path (P.619 equation 12b).

    Parameters
    ----------
    distance_km : km
        From the station to the point of the ray.
    """
    return 17.314 * np.sqrt(distance_km / frequency_ghz)


@formula
def ray_step(altitude_km: float, angle_rad: float, air: Air) -> tuple[float, float]:
    """Advance a ray by 1 km (equations 69 to 71)."""
    # A ray far underground is blocked anyway; the floor keeps the exponential finite.
    bending = air[0] * math.exp(-max(altitude_km, -1.0) / air[1])
    return altitude_km + angle_rad, angle_rad + 1.0 / EARTH_RADIUS_KM - bending


@formula
def steep_rise_km(distance_km: Numbers, slope: float) -> Numbers:
    """Equation 73, where `slope` is the tangent of the elevation."""
    return distance_km * slope + distance_km**2 / (2.0 * EARTH_RADIUS_KM)


@loop
def trace_into(altitude_m: float, elevation_deg: float, distances_km: Array, air: Air, heights_m: Array) -> None:
    """Ray altitudes in m at rising distances. The 1 km steps are part of the method."""
    angle_rad, near_km = math.radians(elevation_deg), altitude_m / 1000.0
    if elevation_deg > STEEP_DEG:
        slope = math.tan(angle_rad)
        for i in range(len(distances_km)):
            heights_m[i] = altitude_m + 1000.0 * steep_rise_km(distances_km[i], slope)
        return
    steps = 0
    far_km, angle_rad = ray_step(near_km, angle_rad, air)
    for i in range(len(distances_km)):
        while distances_km[i] > steps + 1:
            near_km = far_km
            far_km, angle_rad = ray_step(near_km, angle_rad, air)
            steps += 1
        heights_m[i] = 1000.0 * (near_km + (far_km - near_km) * (distances_km[i] - steps))


@formula
def trace(altitude_m: float, elevation_deg: float, distances_km: Array, air: Air) -> Array:
    heights_m = np.empty(len(distances_km))
    trace_into(float(altitude_m), float(elevation_deg), distances_km, air, heights_m)
    return heights_m


def ray_altitude_m(distance_km: ArrayLike, *, altitude_m: float, elevation_deg: float) -> Numbers:
    """A ray's height above sea level (P.619 equations 65 to 72, or 73 above 5°).

    The two branches differ slightly at 5°, so the height jumps there.

    Parameters
    ----------
    distance_km : km
        From the station, over the curved Earth.
    elevation_deg : degrees
        Of the bent ray as it leaves the station, above the horizontal.
    """
    distances_km = within("distance_km", distance_km, 0, 20_000)
    within("altitude_m", altitude_m, -12_000, 20_000)
    within("elevation_deg", elevation_deg, -90, 90)
    rising_km, order = np.unique(distances_km, return_inverse=True)
    heights_m = trace(float(altitude_m), float(elevation_deg), rising_km, STANDARD_AIR)
    return heights_m[order].reshape(distances_km.shape)[()]
