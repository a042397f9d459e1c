"""Does a ray from a site clear the terrain?"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from geoitu._arrays import Array
from geoitu.errors import InputError
from geoitu.itu import p526, p530, p619
from geoitu.itu.p619 import LOWEST_ELEVATION_DEG, STANDARD_AIR, Air
from geoitu.options.rays import ClearanceOptions, RayTarget
from geoitu.propagation import assumed, rays
from geoitu.propagation.ground import mast_origin, standing_m
from geoitu.propagation.rays import Origin, Profile, Status
from geoitu.stations.assumption import Assumptions
from geoitu.terrain import geodesy
from geoitu.terrain.model import Terrain

_BELOW_HORIZON = "The satellite is below the horizon. If it should be above, check its longitude: west is negative."


@dataclass(frozen=True)
class Obstacle:
    """The point with the highest ν. `clearance_m` is the ray's height above it: negative when blocked."""

    distance_km: float
    lat: float
    lon: float
    ground_m: float
    clearance_m: float


@dataclass(frozen=True)
class Clearance:
    """`elevation_deg` is apparent, and `checked_km` is how far the ground under the ray is known.

    `nu`, `diffraction_loss_db` and `obstacle` are None where no known ground decides them. A ray that is
    `below_horizon` sinks under all land, so the Earth itself blocks it, and its `obstacle` is not the cause.
    """

    status: Status
    azimuth_deg: float
    elevation_deg: float
    nu: float | None
    diffraction_loss_db: float | None
    obstacle: Obstacle | None
    checked_km: float
    notes: tuple[str, ...]
    assumptions: Assumptions
    profile: Profile = field(repr=False, compare=False)
    below_horizon: bool = False

    @property
    def outcome(self) -> str:
        """The status in words."""
        return f"{self.status}, below the horizon" if self.below_horizon else self.status


def _refraction_notes(free_space_elevation_deg: float, altitude_m: float) -> list[str]:
    notes = []
    if free_space_elevation_deg < LOWEST_ELEVATION_DEG:
        notes.append("The satellite is under -1°, where P.619 Annex B ends: the bending at -1° is used.")
    if altitude_m > 3000:
        notes.append("The antenna is above 3 km, where P.619 Annex B ends: its formula is extrapolated.")
    return notes


def _obstacle_at(origin: Origin, azimuth_deg: float, profile: Profile, index: int) -> Obstacle:
    distance_km, ground_m, ray_m, _ = (float(values[index]) for values in profile)
    lon, lat, _ = geodesy.travel(origin.lon, origin.lat, azimuth_deg, distance_km)
    return Obstacle(distance_km, float(lat), float(geodesy.near_lon(lon, 0)), ground_m, ray_m - ground_m)


def _judge(
    origin: Origin,
    azimuth_deg: float,
    elevation_deg: float,
    profile: Profile,
    nu: Array,
    doubtful: Array,
    notes: list[str],
) -> tuple[Clearance, set[str]]:
    """The answer that the diffraction parameter `nu` along a profile gives, and the tiles that it lacked.

    `doubtful` marks the points of unknown ground that could block the ray.
    """
    worst = int(nu.argmax())
    is_unknown = np.isnan(profile.ground_m)
    sinks_unseen = nu[worst] < 0 and profile.ray_m[is_unknown].min(initial=np.inf) < geodesy.LOWEST_LAND_M
    status: Status
    if nu[worst] >= 0 or sinks_unseen:
        status = "blocked"
    elif doubtful.any():
        status = "unassessed"
    else:
        status = "grazing" if nu[worst] > rays.GRAZING_NU else "clear"
    if sinks_unseen:
        notes = [*notes, "Beyond the known ground the ray sinks below all land, so the Earth itself blocks it."]

    worst_nu = loss_db = obstacle = None
    if np.isfinite(nu[worst]) and not sinks_unseen:
        worst_nu = float(nu[worst])
        loss_db = float(p526.knife_edge_loss_db(nu[worst]))
        obstacle = _obstacle_at(origin, azimuth_deg, profile, worst)
    last_known = max(int(is_unknown.argmax()) - 1, 0) if is_unknown.any() else -1
    passes_unknown_ground = bool(is_unknown.any()) and status in ("clear", "grazing")
    clearance = Clearance(
        status,
        azimuth_deg,
        elevation_deg,
        worst_nu,
        loss_db,
        obstacle,
        checked_km=float(profile.distance_km[last_known]),
        notes=tuple(notes),
        assumptions=assumed.of_rays(origin.terrain, crosses_unknown=passes_unknown_ground),
        profile=profile,
    )
    if status != "unassessed":
        return clearance, set()
    return clearance, rays.tiles_under(origin, azimuth_deg, profile.distance_km[doubtful])


def skyward_clearance(
    origin: Origin,
    azimuth_deg: float,
    elevation_deg: float,
    frequency_ghz: float,
    notes: list[str],
    air: Air = STANDARD_AIR,
    k: float | None = None,
) -> tuple[Clearance, set[str]]:
    """The answer for a ray to space, and the tiles that it lacked."""
    profile = rays.skyward_profile(origin, azimuth_deg, elevation_deg, frequency_ghz, air, k)
    nu, doubtful = rays.skyward_nu(profile, frequency_ghz), rays.doubtful_points(origin, profile)
    ray, tiles = _judge(origin, azimuth_deg, elevation_deg, profile, nu, doubtful, notes)
    if ray.status == "blocked" and profile.ray_m[-1] < geodesy.LOWEST_LAND_M:
        ray = replace(ray, below_horizon=True)
    return ray, tiles


def satellite_clearance(
    origin: Origin, look: p619.LookAngles, frequency_ghz: float, k: float | None = None
) -> tuple[Clearance, set[str]]:
    """`skyward_clearance` for the ray that refraction bends toward a satellite."""
    apparent_deg = float(p619.apparent_elevation_deg(look.elevation_deg, origin.altitude_m / 1000))
    notes = _refraction_notes(look.elevation_deg, origin.altitude_m)
    ray, tiles = skyward_clearance(origin, float(look.azimuth_deg), apparent_deg, frequency_ghz, notes, k=k)
    if ray.below_horizon:
        ray = replace(ray, notes=(*ray.notes, _BELOW_HORIZON))
    return ray, tiles


def _check_link_length(origin: Origin, far_lon: float, far_lat: float) -> None:
    length_km = float(geodesy.bearing(origin.lon, origin.lat, far_lon, far_lat)[1])
    if not 0.005 <= length_km <= rays.LONGEST_LINK_KM:
        raise InputError(
            f"the far end is {length_km:,.3f} km away; a link is from 5 m to {rays.LONGEST_LINK_KM:g} km long"
        )


def _link_clearance(
    origin: Origin, far_lon: float, far_lat: float, far_altitude_m: float, frequency_ghz: float, k: float | None
) -> tuple[Clearance, set[str]]:
    """The answer for a ray that ends at another antenna, and the tiles that it lacked."""
    azimuth_deg, length_km = map(float, geodesy.bearing(origin.lon, origin.lat, far_lon, far_lat))
    elevation_deg = rays.link_elevation_deg(origin.altitude_m, far_altitude_m, length_km)
    distances_km, ground_m = rays.ground_along(origin, azimuth_deg, length_km)
    ray_m = p619.ray_altitude_m(distances_km, altitude_m=origin.altitude_m, elevation_deg=elevation_deg)
    ray_m += (far_altitude_m - ray_m[-1]) * distances_km / length_km  # closes Annex E's jump at 5°
    if k is not None:
        rise = (far_altitude_m - origin.altitude_m) / length_km
        ray_m = origin.altitude_m + rise * distances_km - p530.earth_bulge_m(distances_km, length_km - distances_km, k)
        elevation_deg = math.degrees(math.atan((rise - p530.earth_bulge_m(1.0, length_km, k)) / 1000))

    inner_km = distances_km[1:-1]
    nu_per_m = p526.knife_edge_nu(1.0, inner_km, length_km - inner_km, frequency_ghz)
    nu = np.pad(np.nan_to_num((ground_m - ray_m)[1:-1] * nu_per_m, nan=-np.inf), 1, constant_values=-np.inf)
    profile = Profile(distances_km, ground_m, ray_m, np.pad(math.sqrt(2) / nu_per_m, 1))
    return _judge(origin, azimuth_deg, elevation_deg, profile, nu, np.isnan(ground_m), [])


def aimed_clearance(
    origin: Origin, target: RayTarget, frequency_ghz: float, far_ground_m: float | None = None
) -> tuple[Clearance, set[str]]:
    """The answer for whichever target is given, and the tiles that it lacked. `far_ground_m` is a surveyed height."""
    if target.satellite_lon_deg is not None:
        look = p619.look_angles(
            lon=origin.lon,
            lat=origin.lat,
            altitude_km=origin.altitude_m / 1000,
            satellite_lon_deg=target.satellite_lon_deg,
        )
        return satellite_clearance(origin, look, frequency_ghz, target.k)
    if target.azimuth_deg is not None and target.elevation_deg is not None:
        return skyward_clearance(origin, target.azimuth_deg, target.elevation_deg, frequency_ghz, [], k=target.k)
    assert target.far_lon is not None and target.far_lat is not None and target.far_height_m is not None
    _check_link_length(origin, target.far_lon, target.far_lat)
    far_altitude_m = target.far_height_m + standing_m(
        origin.terrain, target.far_lon, target.far_lat, far_ground_m, "the far end"
    )
    return _link_clearance(origin, target.far_lon, target.far_lat, far_altitude_m, frequency_ghz, target.k)


def mast_clearance(options: ClearanceOptions, terrain: Terrain) -> Clearance:
    """Trace one mast's ray by P.619 Annex E, and find its worst obstacle by equation 12."""
    origin = mast_origin(options, terrain)
    ray, missing_tiles = aimed_clearance(origin, options, options.frequency_ghz)
    assumptions = ray.assumptions + assumed.of_mast(options, origin)
    terrain.warn_of_doubts(missing_tiles)
    return replace(ray, assumptions=assumptions)
