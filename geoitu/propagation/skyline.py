"""The radio horizon, by P.619 Annex E."""

import math
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from geoitu._arrays import Array, Numbers
from geoitu._jit import loop
from geoitu.itu.p619 import STANDARD_AIR, STEEP_DEG, steep_rise_km, trace
from geoitu.propagation import rays
from geoitu.propagation.rays import Origin, Profile
from geoitu.terrain.geodesy import LOWEST_LAND_M
from geoitu.terrain.stepping import path_distances_km

_FIRST_LOOK_KM = 30.0
_SKETCHED_KM = 150.0
# The farthest that a horizon can lie: from an antenna 10 km up, past the sea's horizon, to the highest land
FARTHEST_KM = 900.0


@dataclass(frozen=True)
class HorizonPoint:
    """`complete` is false where unknown ground may stand higher."""

    azimuth_deg: float
    elevation_deg: float
    distance_km: float
    complete: bool


@loop
def _steepest(distances_km: Array, ground_m: Array, ray_m: Array) -> tuple[float, float]:
    """The greatest slope from a ray up to the ground, and where. Unknown ground counts as the lowest land there is."""
    slope, place_km = -math.inf, 0.0
    for j in range(1, len(distances_km)):
        over_m = (LOWEST_LAND_M if math.isnan(ground_m[j]) else ground_m[j]) - ray_m[j]
        if over_m > slope * distances_km[j]:
            slope, place_km = over_m / distances_km[j], distances_km[j]
    return slope / 1000, place_km


def _lowest_clear_ray(altitude_m: float, distances_km: Array, ground_m: Array) -> tuple[float, float]:
    """The elevation of the lowest ray that clears the ground, and the distance at which it grazes."""
    slope, place_km = _steepest(distances_km, ground_m, altitude_m + 1000 * steep_rise_km(distances_km, 0.0))
    if (steep_deg := math.degrees(math.atan(slope))) > STEEP_DEG:
        return steep_deg, place_km
    # A traced ray rises almost in proportion to its elevation, so a few corrections settle it.
    elevation_deg = max(steep_deg, -89.0)
    for _ in range(20):
        slope, place_km = _steepest(
            distances_km, ground_m, trace(altitude_m, elevation_deg, distances_km, STANDARD_AIR)
        )
        elevation_deg += math.degrees(slope)
        if elevation_deg > STEEP_DEG:  # only the jump to equation 73 clears it
            return STEEP_DEG + 1e-9, place_km
        if abs(slope) < 1e-9:
            break
    return max(elevation_deg, -90.0), place_km


def sketched_horizon(origin: Origin) -> list[HorizonPoint]:
    """A quick horizon for a picture: every 2°, in steps that may miss the top of a crest, and to a fixed distance."""
    terrain, lon, lat, altitude_m = origin
    azimuths_deg = np.arange(0, 360.0, 2)
    distances_km = path_distances_km([], _SKETCHED_KM, least_km=0.01)
    top_m = terrain.highest_m(np.array([lon]), np.array([lat]), distances_km[-1:])[0]
    grounds_m = terrain.profiles_m(lon, lat, azimuths_deg, distances_km).astype(float)
    points = []
    for azimuth_deg, ground_m in zip(azimuths_deg.tolist(), grounds_m, strict=True):
        elevation_deg, distance_km = _lowest_clear_ray(altitude_m, distances_km, ground_m)
        ray_m = trace(altitude_m, elevation_deg, distances_km[np.isnan(ground_m)], STANDARD_AIR)
        points.append(HorizonPoint(azimuth_deg, elevation_deg, distance_km, not (ray_m < top_m).any()))
    return points


def horizon_point(origin: Origin, azimuth_deg: float) -> tuple[HorizonPoint, float, set[str]]:
    """The horizon at one azimuth, the elevation to which unknown ground could raise it, and the missing tiles."""
    # Read farther, until the ground has been read for as long as the grazing ray could meet any.
    length_km = _FIRST_LOOK_KM
    while True:
        distances_km, ground_m = rays.ground_along(origin, azimuth_deg, length_km)
        elevation_deg, distance_km = _lowest_clear_ray(origin.altitude_m, distances_km, ground_m)
        needed_km = rays.ray_length_km(origin.altitude_m, elevation_deg, STANDARD_AIR)
        sinks = trace(origin.altitude_m, elevation_deg, np.array([needed_km]), STANDARD_AIR)[0] < LOWEST_LAND_M
        further_km = FARTHEST_KM if sinks else needed_km
        if length_km >= further_km:
            break
        length_km = further_km

    kept = distances_km < needed_km
    distances_km = np.append(distances_km[kept], needed_km)
    ground_m = np.append(ground_m[kept], 0.0)
    ray_m = trace(origin.altitude_m, elevation_deg, distances_km, STANDARD_AIR)
    doubtful = rays.doubtful_points(origin, Profile(distances_km, ground_m, ray_m, fresnel_m=np.zeros_like(ray_m)))
    point = HorizonPoint(azimuth_deg, float(elevation_deg), float(distance_km), not doubtful.any())
    highest_deg = point.elevation_deg
    if not point.complete:
        top_m = origin.terrain.highest_m(np.array([origin.lon]), np.array([origin.lat]), distances_km[-1:])
        highest_deg = _lowest_clear_ray(origin.altitude_m, distances_km, np.where(doubtful, top_m, ground_m))[0]
    missing_tiles = rays.tiles_under(origin, azimuth_deg, distances_km[doubtful][::8])
    return point, max(highest_deg, point.elevation_deg), missing_tiles


class Skyline(NamedTuple):
    """The horizon at each whole degree of azimuth. Unknown ground may raise it from `known_deg` to `highest_deg`."""

    points: tuple[HorizonPoint, ...]
    known_deg: Array
    highest_deg: Array
    missing_tiles: set[str]

    def at(self, azimuths_deg: Numbers, *, is_highest: bool = False) -> Numbers:
        return np.interp(azimuths_deg, np.arange(360), self.highest_deg if is_highest else self.known_deg, period=360)


# A study asks for the same station's skyline many times. They are kept by terrain, and then by the antenna's position.
_cache: WeakKeyDictionary[object, dict[tuple[float, float, float], Skyline]] = WeakKeyDictionary()
_MOST_CACHED = 256


def skyline_of(origin: Origin) -> Skyline:
    """The horizon all round an antenna, over the terrain at full resolution."""
    origin = origin._replace(terrain=origin.terrain.uncoarsened)
    skylines = _cache.setdefault(origin.terrain, {})
    position = origin.lon, origin.lat, origin.altitude_m
    skyline = skylines.get(position)
    if skyline is None:
        points, highest_deg, tiles = zip(*(horizon_point(origin, float(deg)) for deg in range(360)), strict=True)
        known_deg = np.array([point.elevation_deg for point in points])
        if len(skylines) > _MOST_CACHED:
            skylines.clear()
        skyline = skylines[position] = Skyline(points, known_deg, np.array(highest_deg), set().union(*tiles))
    return skyline
