"""The radio horizon round a site."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from geoitu._arrays import Array
from geoitu._jit import kernel
from geoitu._progress import Progress, no_progress
from geoitu.itu import p619
from geoitu.itu.p619 import STANDARD_AIR, STEEP_DEG, steep_rise_km, trace
from geoitu.options.rays import HorizonOptions
from geoitu.options.record import takes
from geoitu.options.shared import Watched
from geoitu.propagation import assumed, rays
from geoitu.propagation.ground import mast_origin
from geoitu.propagation.rays import Origin, Profile
from geoitu.stations.assumption import Assumptions
from geoitu.studies.calls import OverTerrain
from geoitu.studies.clearance import skyward_clearance
from geoitu.terrain.geodesy import LOWEST_LAND_M, near_lon

_FIRST_LOOK_KM = 30.0
_THIN_RAY_GHZ = 100.0
# From 10 km up, past the horizon, to the highest land
FARTHEST_KM = 900.0


@dataclass(frozen=True)
class HorizonPoint:
    """`complete` is false where unknown ground may stand higher."""

    azimuth_deg: float
    elevation_deg: float
    distance_km: float
    complete: bool


@dataclass(frozen=True)
class ArcPoint:
    """Where a geostationary longitude appears. `visible` is None where the horizon under it is incomplete."""

    satellite_lon_deg: float
    azimuth_deg: float
    elevation_deg: float
    visible: bool | None


@dataclass(frozen=True)
class Horizon:
    """`arc` has each whole degree of longitude that is near or above the horizon, from west to east."""

    horizon: tuple[HorizonPoint, ...]
    arc: tuple[ArcPoint, ...]
    assumptions: Assumptions
    lon: float = field(repr=False)
    lat: float = field(repr=False)
    altitude_m: float = field(repr=False)


@kernel
def _lowest_clear_ray(altitude_m: float, distances_km: Array, ground_m: Array) -> tuple[float, float]:
    """Its elevation, and where it touches. Unknown ground counts as the lowest land there is."""
    d_km, ground_m = distances_km[1:], np.where(np.isnan(ground_m[1:]), LOWEST_LAND_M, ground_m[1:])
    slopes = ((ground_m - altitude_m) / 1000 - steep_rise_km(d_km, 0.0)) / d_km
    steep_deg = math.degrees(math.atan(slopes.max()))
    if steep_deg > STEEP_DEG:
        return steep_deg, d_km[slopes.argmax()]
    # A traced ray rises almost in proportion to its elevation, so a few corrections settle it.
    elevation_deg = max(steep_deg, -89.0)
    for _ in range(20):
        slopes = (ground_m - trace(altitude_m, elevation_deg, d_km, STANDARD_AIR)) / (1000 * d_km)
        elevation_deg += math.degrees(slopes.max())
        if elevation_deg > STEEP_DEG:  # only the jump to equation 73 clears it
            return STEEP_DEG + 1e-9, d_km[slopes.argmax()]
        if abs(slopes.max()) < 1e-9:
            break
    return max(elevation_deg, -90.0), d_km[slopes.argmax()]


def _horizon_point(origin: Origin, azimuth_deg: float) -> tuple[HorizonPoint, set[str]]:
    length_km = _FIRST_LOOK_KM
    while True:
        distances_km, ground_m = rays.ground_along(origin, azimuth_deg, length_km)
        elevation_deg, distance_km = _lowest_clear_ray(origin.altitude_m, distances_km, ground_m)
        needed_km = rays.ray_length_km(origin.altitude_m, elevation_deg, STANDARD_AIR)
        sinks = trace(origin.altitude_m, elevation_deg, np.array([needed_km]), STANDARD_AIR)[0] < LOWEST_LAND_M
        if length_km >= (further_km := FARTHEST_KM if sinks else needed_km):
            break
        length_km = further_km

    kept = distances_km < needed_km
    distances_km, ground_m = np.append(distances_km[kept], needed_km), np.append(ground_m[kept], 0.0)
    ray_m = trace(origin.altitude_m, elevation_deg, distances_km, STANDARD_AIR)
    doubtful = rays.doubtful_points(origin, Profile(distances_km, ground_m, ray_m, ray_m))
    point = HorizonPoint(azimuth_deg, float(elevation_deg), float(distance_km), not doubtful.any())
    return point, rays.tiles_under(origin, azimuth_deg, distances_km[doubtful][::8])


def _arc(origin: Origin, points: list[HorizonPoint]) -> tuple[ArcPoint, ...]:
    lons = round(origin.lon) + np.arange(-90.0, 91.0)
    altitude_km = origin.altitude_m / 1000
    look = p619.look_angles(lon=origin.lon, lat=origin.lat, altitude_km=altitude_km, satellite_lon_deg=lons)
    elevations_deg = p619.apparent_elevation_deg(look.elevation_deg, altitude_km)

    def along_arc(values: list[float]) -> Array:
        return np.asarray(np.interp(look.azimuth_deg, [p.azimuth_deg for p in points], values, period=360))

    skyline_deg = along_arc([p.elevation_deg for p in points])
    doubts = [0.0 if p.complete else 1.0 for p in points]
    # Between two azimuths the skyline is not known, so a satellite near it gets a ray of its own.
    near_deg = 2 + 360 / len(points)
    arc = []
    for lon, azimuth_deg, elevation_deg, skyline, doubt in zip(
        near_lon(lons, 0), look.azimuth_deg, elevations_deg, skyline_deg, along_arc(doubts), strict=True
    ):
        visible: bool | None = bool(elevation_deg > skyline)
        if elevation_deg > -3 and (abs(elevation_deg - skyline) < near_deg or (visible and doubt)):
            status = skyward_clearance(origin, azimuth_deg, elevation_deg, _THIN_RAY_GHZ, [])[0].status
            visible = None if status == "unassessed" else status != "blocked"
        if elevation_deg > -3:
            arc.append(ArcPoint(float(lon), float(azimuth_deg), float(elevation_deg), visible))
    return tuple(arc)


def horizon_of(origin: Origin, step_deg: float, progress: Progress = no_progress) -> tuple[Horizon, set[str]]:
    """The horizon, and the tiles that it lacked."""
    azimuths_deg = np.round(np.arange(0, 360 - 1e-9, step_deg), 9).tolist()
    points, tiles = [], set()
    for azimuth_deg in azimuths_deg:
        point, lacking = _horizon_point(origin, azimuth_deg)
        points.append(point)
        tiles |= lacking
        progress(len(points), len(azimuths_deg))
    assumptions = assumed.of_rays(origin.terrain, crosses_unknown=not origin.terrain.is_fetched)
    return Horizon(tuple(points), _arc(origin, points), assumptions, origin.lon, origin.lat, origin.altitude_m), tiles


class _Call(HorizonOptions, Watched, OverTerrain):
    pass


@takes(_Call)
def radio_horizon(call: _Call) -> Horizon:
    """At each azimuth from 0° up to 360°, the lowest P.619 Annex E ray that clears. It may point below level."""
    horizon, tiles = horizon_of(origin := mast_origin(call, call.terrain), call.step_deg, call.progress)
    more = assumed.of_mast(call, origin)
    call.terrain.warn_of_doubts(tiles)
    return replace(horizon, assumptions=horizon.assumptions + more)
