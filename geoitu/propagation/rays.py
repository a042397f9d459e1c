"""A P.619 Annex E ray laid over the ground."""

import math
from typing import Literal, NamedTuple

import numpy as np

from geoitu._arrays import Array, Numbers
from geoitu._jit import loop
from geoitu.itu import p530, p619
from geoitu.itu.p619 import STANDARD_AIR, STEEP_DEG, Air, ray_step, trace
from geoitu.terrain import geodesy
from geoitu.terrain.geodesy import HIGHEST_LAND_M, LOWEST_LAND_M
from geoitu.terrain.model import Terrain

Status = Literal["clear", "grazing", "blocked", "unassessed"]

LONGEST_LINK_KM = 500.0
# Ground within 0.6 of the first Fresnel radius
GRAZING_NU = -0.6 * math.sqrt(2)
# Above this no land reaches a ray's Fresnel zone, down to 1 GHz.
CEILING_M = HIGHEST_LAND_M + 250.0


class Origin(NamedTuple):
    """An antenna, and the terrain as seen from it."""

    terrain: Terrain
    lon: float
    lat: float
    altitude_m: float


class Profile(NamedTuple):
    """Heights above sea level along a ray, from the antenna on. Unknown ground is NaN."""

    distance_km: Array
    ground_m: Array
    ray_m: Array
    fresnel_m: Array


@loop
def ray_length_km(altitude_m: float, elevation_deg: float, air: Air) -> float:
    """How far a ray runs until it has risen above all land, or sunk below it."""
    if elevation_deg > STEEP_DEG:
        return max((CEILING_M - altitude_m) / 1000.0 / math.tan(math.radians(elevation_deg)), 0.01)
    floor_km = min(LOWEST_LAND_M, altitude_m + LOWEST_LAND_M / 5) / 1000.0
    altitude_km, angle_rad, length_km = altitude_m / 1000.0, math.radians(elevation_deg), 0.0
    while altitude_km >= floor_km and (altitude_km < CEILING_M / 1000.0 or angle_rad < 0.0 or length_km == 0.0):
        altitude_km, angle_rad = ray_step(altitude_km, angle_rad, air)
        length_km += 1.0
    return length_km


def link_elevation_deg(altitude_m: float, far_altitude_m: float, length_km: float) -> float:
    """The elevation of the Annex E ray that meets the far antenna."""
    slope = (far_altitude_m - altitude_m) / (1000 * length_km)
    for _ in range(8):
        reached_m = p619.ray_altitude_m(length_km, altitude_m=altitude_m, elevation_deg=math.degrees(math.atan(slope)))
        # Correct the slope by the miss, unless it is a steep descent:
        # Annex E takes small angles for their tangents, which fails there.
        if slope > -0.1:
            slope += (far_altitude_m - reached_m) / (1000 * length_km)
    return math.degrees(math.atan(slope))


def ground_along(origin: Origin, azimuth_deg: float, length_km: float) -> tuple[Array, Array]:
    """Distances from the antenna, and the ground there."""
    return origin.terrain.crest_profile(origin.lon, origin.lat, azimuth_deg, length_km)


def _straight_ray(origin: Origin, azimuth_deg: float, elevation_deg: float, k: float) -> tuple[Array, Array, Array]:
    """Distances, ground and ray for a straight ray over an Earth of k times its radius."""
    # At d km, the ray is at altitude + rise·d + bend·d².
    rise_m_km = 1000 * math.tan(math.radians(min(elevation_deg, 89.9)))
    bend_m_km2 = p530.earth_bulge_m(1.0, 1.0, k)
    # It ends where it first rises above all land, or sinks below it.
    crossings_km = [
        root.real
        for level_m in (CEILING_M, LOWEST_LAND_M - 1)
        for root in np.roots([bend_m_km2, rise_m_km, origin.altitude_m - level_m])
        if root.real > 0 and not root.imag
    ]
    length_km = min(min(crossings_km, default=0.01), 2000.0)
    distances_km, ground_m = ground_along(origin, azimuth_deg, length_km)
    return distances_km, ground_m, origin.altitude_m + distances_km * (rise_m_km + bend_m_km2 * distances_km)


def skyward_profile(
    origin: Origin,
    azimuth_deg: float,
    elevation_deg: float,
    frequency_ghz: float,
    air: Air = STANDARD_AIR,
    k: float | None = None,
) -> Profile:
    """A ray and the ground under it, until the ray is above all land or below it.

    The ray is traced through `air`. With `k`, it is instead straight over an Earth of k times its radius.
    """
    if k is None:
        length_km = ray_length_km(origin.altitude_m, elevation_deg, air)
        distances_km, ground_m = ground_along(origin, azimuth_deg, length_km)
        ray_m = trace(origin.altitude_m, elevation_deg, distances_km, air)
    else:
        distances_km, ground_m, ray_m = _straight_ray(origin, azimuth_deg, elevation_deg, k)
    return Profile(distances_km, ground_m, ray_m, p619.fresnel_radius_m(distances_km, frequency_ghz))


def skyward_nu(profile: Profile, frequency_ghz: float) -> Array:
    """ν at each point by P.619 equation 12a, and -inf at the antenna and on unknown ground."""
    nu = p619.diffraction_nu((profile.ground_m - profile.ray_m)[1:], profile.distance_km[1:], frequency_ghz)
    return np.append(-np.inf, np.where(np.isnan(nu), -np.inf, nu))


def doubtful_points(origin: Origin, profile: Profile) -> Array:
    """Which points have unknown ground that could block the ray, were it as high as the highest ground in reach."""
    unknown = np.isnan(profile.ground_m)
    if not unknown.any():
        return np.asarray(unknown)
    position = np.array([origin.lon]), np.array([origin.lat])
    return np.asarray(unknown & (profile.ray_m < origin.terrain.highest_m(*position, profile.distance_km[-1:])))


def tiles_under(origin: Origin, azimuths_deg: Numbers, distances_km: Array) -> set[str]:
    """The names of the terrain tiles at these azimuths and distances from the antenna."""
    lons, lats, _ = geodesy.travel(origin.lon, origin.lat, azimuths_deg, distances_km)
    return geodesy.tile_names(np.ravel(lons), np.ravel(lats))
