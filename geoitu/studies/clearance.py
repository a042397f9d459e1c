"""Does a ray from a site clear the terrain?"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from geoitu._arrays import Array
from geoitu.errors import InputError
from geoitu.itu import p526, p530, p619
from geoitu.itu.p619 import LOWEST_ELEVATION_DEG, STANDARD_AIR, Air
from geoitu.options.rays import ClearanceOptions
from geoitu.options.record import takes
from geoitu.propagation import assumed, rays
from geoitu.propagation.ground import mast_origin, standing_m
from geoitu.propagation.rays import Origin, Profile, Status
from geoitu.stations.assumption import Assumptions
from geoitu.studies.calls import OverTerrain
from geoitu.terrain import geodesy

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


def _judge(
    origin: Origin,
    azimuth_deg: float,
    elevation_deg: float,
    profile: Profile,
    nu: Array,
    doubtful: Array,
    notes: list[str],
) -> tuple[Clearance, set[str]]:
    worst = int(nu.argmax())
    unknown = np.isnan(profile.ground_m)
    sinks = nu[worst] < 0 and profile.ray_m[unknown].min(initial=np.inf) < geodesy.LOWEST_LAND_M
    status: Status = "grazing" if nu[worst] > rays.GRAZING_NU else "clear"
    if nu[worst] >= 0 or sinks:
        status = "blocked"
    elif doubtful.any():
        status = "unassessed"
    if sinks:
        notes = [
            *notes,
            "Beyond the known ground the ray sinks below all land, so the Earth itself blocks it.",
        ]

    worst_nu = loss_db = obstacle = None
    if np.isfinite(nu[worst]) and not sinks:
        worst_nu, loss_db = float(nu[worst]), float(p526.knife_edge_loss_db(nu[worst]))
        distance_km, ground_m, ray_m, _ = (float(values[worst]) for values in profile)
        lon, lat, _ = geodesy.travel(origin.lon, origin.lat, azimuth_deg, distance_km)
        obstacle = Obstacle(distance_km, float(lat), float(geodesy.near_lon(lon, 0)), ground_m, ray_m - ground_m)
    checked_km = float(profile.distance_km[max(int(unknown.argmax()) - 1, 0) if unknown.any() else -1])
    tiles = rays.tiles_under(origin, azimuth_deg, profile.distance_km[doubtful]) if status == "unassessed" else set()
    is_open = bool(unknown.any()) and status in ("clear", "grazing")
    assumptions = assumed.of_rays(origin.terrain, crosses_unknown=is_open)
    answer = (worst_nu, loss_db, obstacle, checked_km, tuple(notes), assumptions, profile)
    return Clearance(status, azimuth_deg, elevation_deg, *answer), tiles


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
    is_below = ray.status == "blocked" and profile.ray_m[-1] < geodesy.LOWEST_LAND_M
    return replace(ray, below_horizon=True) if is_below else ray, tiles


def satellite_clearance(
    origin: Origin, look: p619.LookAngles, frequency_ghz: float, k: float | None = None
) -> tuple[Clearance, set[str]]:
    """`skyward_clearance` for the ray that refraction bends toward a satellite."""
    apparent_deg = float(p619.apparent_elevation_deg(look.elevation_deg, origin.altitude_m / 1000))
    notes = _refraction_notes(look.elevation_deg, origin.altitude_m)
    ray, tiles = skyward_clearance(origin, float(look.azimuth_deg), apparent_deg, frequency_ghz, notes, k=k)
    return replace(ray, notes=(*ray.notes, _BELOW_HORIZON)) if ray.below_horizon else ray, tiles


def _link_clearance(
    origin: Origin, far_lon: float, far_lat: float, far_height_m: float, frequency_ghz: float, k: float | None
) -> tuple[Clearance, set[str]]:
    azimuth_deg, length_km = map(float, geodesy.bearing(origin.lon, origin.lat, far_lon, far_lat))
    if not 0.005 <= length_km <= rays.LONGEST_LINK_KM:
        raise InputError(
            f"the far end is {length_km:,.3f} km away; a link is from 5 m to {rays.LONGEST_LINK_KM:g} km long"
        )
    far_altitude_m = standing_m(origin.terrain, far_lon, far_lat, None, "the far end") + far_height_m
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


class _Call(ClearanceOptions, OverTerrain):
    pass


@takes(_Call)
def ray_clearance(call: _Call) -> Clearance:
    """Trace a ray over the terrain by P.619 Annex E, and find its worst obstacle by equation 12.

    Give one target: a geostationary `satellite_lon_deg`; an `azimuth_deg` and apparent
    `elevation_deg`; or the far end of a link. Heights are above ground. The loss is that of the
    worst obstacle as one knife edge (P.526 §4.1).
    """
    aim = call.satellite_lon_deg, call.azimuth_deg, call.elevation_deg, call.far_lon, call.far_lat, call.far_height_m
    given, origin = sum(value is not None for value in aim), mast_origin(call, call.terrain)
    if given == 1 and call.satellite_lon_deg is not None:
        place = {"lon": call.lon, "lat": call.lat, "altitude_km": origin.altitude_m / 1000}
        look = p619.look_angles(**place, satellite_lon_deg=call.satellite_lon_deg)
        answer, tiles = satellite_clearance(origin, look, call.frequency_ghz, call.k)
    elif given == 2 and call.azimuth_deg is not None and call.elevation_deg is not None:
        answer, tiles = skyward_clearance(
            origin, call.azimuth_deg, call.elevation_deg, call.frequency_ghz, [], k=call.k
        )
    elif given == 3 and call.far_lon is not None and call.far_lat is not None and call.far_height_m is not None:
        answer, tiles = _link_clearance(
            origin, call.far_lon, call.far_lat, call.far_height_m, call.frequency_ghz, call.k
        )
    else:
        raise InputError(
            "give one target: a satellite's longitude; an azimuth and an elevation;"
            " or the far end's latitude, longitude and height"
        )
    more = assumed.of_mast(call, origin)
    call.terrain.warn_of_doubts(tiles)
    return replace(answer, assumptions=answer.assumptions + more)
