"""The tilt of a transmitter's beam, or the range within which it may lie."""

import math
from typing import NamedTuple

import numpy as np

from geoitu.propagation.ground import footing_m
from geoitu.propagation.rays import Origin, link_elevation_deg
from geoitu.stations.assumption import Assumption, Assumptions
from geoitu.stations.site import Site
from geoitu.terrain import geodesy

Tilts = tuple[float, float]

# What is likely of a far end that is not given: its mast, its angle over the skyline, and its rise over the site
LIKELY_MASTS_M, _OVER_SKYLINE_DEG, _RISE_M = (3.0, 100.0), 10.0, 2000.0
_SKYLINE_KM = np.geomspace(0.2, 40, 200)


class Aim(NamedTuple):
    """`elevation_deg` is the best guess. `known_deg` spans what the given ground heights disagree on.

    `possible_deg` also spans what is not given.
    """

    elevation_deg: float
    known_deg: Tilts
    possible_deg: Tilts
    assumptions: Assumptions = ()


def _grounds_m(site: Site, origin: Origin, far_lon: float, far_lat: float) -> list[tuple[float, float]]:
    """The ground at both ends: the higher at each, then by the survey, then by the terrain. Empty if unknown."""
    surveyed_m = np.array([site.ground_elevation_m, site.far_ground_elevation_m], dtype=float)
    terrain_m = np.full(2, np.nan)
    if not origin.terrain.is_smooth:
        terrain_m = footing_m(origin.terrain, [site.lon, far_lon], [site.lat, far_lat])
    if np.isnan(higher_m := np.fmax(surveyed_m, terrain_m)).any():
        return []
    return [tuple(np.where(np.isnan(pair), higher_m, pair).tolist()) for pair in (higher_m, surveyed_m, terrain_m)]


def _without_far_ground(site: Site, origin: Origin, guess_deg: float, length_km: float, cause: str) -> Aim:
    """The far end stands on ground in sight, so the skyline bounds it."""
    if site.pattern in ("sector", "omni") or site.azimuth_deg is None:
        reason = f"{cause}. Such an antenna is seldom tilted up."
        tilts_deg = min(guess_deg, 0.0), max(guess_deg, 0.0)
        return Aim(guess_deg, tilts_deg, tilts_deg, (Assumption("elevation_deg", tilts_deg[1], reason, is_own=True),))
    ground_m = origin.terrain.profiles_m(site.lon, site.lat, np.array([site.azimuth_deg]), _SKYLINE_KM)[0]
    skyline = np.fmax.reduce((ground_m - origin.altitude_m) / (1000 * _SKYLINE_KM), initial=0.0)
    most_deg = math.degrees(math.atan2(_RISE_M, 1000 * length_km))
    low_deg = min(-min(_OVER_SKYLINE_DEG, most_deg), guess_deg)
    high_deg = max(min(math.degrees(math.atan(skyline)) + _OVER_SKYLINE_DEG, most_deg), guess_deg)
    assumption = Assumption("elevation_deg", f"{low_deg:.1f} to {high_deg:.1f}", f"{cause}, so the worst counts.", True)
    return Aim(guess_deg, (guess_deg, guess_deg), (low_deg, high_deg), (assumption,))


def aim_of(site: Site, origin: Origin) -> Aim:
    """As registered, else toward the far end."""
    if site.elevation_deg is not None:
        return Aim(site.elevation_deg, (site.elevation_deg,) * 2, (site.elevation_deg,) * 2)
    far_lon, far_lat, mast_m = site.far_lon, site.far_lat, site.far_antenna_height_m
    if (
        far_lon is None
        or far_lat is None
        or (length_km := float(geodesy.bearing(site.lon, site.lat, far_lon, far_lat)[1])) < 0.005
    ):
        return _without_far_ground(site, origin, 0.0, 0.0, "Neither it nor a far end is given")

    def tilts_deg(grounds_m: list[tuple[float, float]], *masts_m: float) -> list[float]:
        ends_m = {(near_m + site.antenna_height_m, far_m + m): None for near_m, far_m in grounds_m for m in masts_m}
        return [link_elevation_deg(*altitudes_m, length_km) for altitudes_m in ends_m]

    likely_m = site.antenna_height_m if mast_m is None else mast_m
    if not (grounds_m := _grounds_m(site, origin, far_lon, far_lat)):
        (guess_deg,) = tilts_deg([(origin.altitude_m - site.antenna_height_m,) * 2], likely_m)
        return _without_far_ground(site, origin, guess_deg, length_km, "The ground at an end of the link is not known")
    known_deg = possible_deg = tilts_deg(grounds_m, likely_m)
    assumptions = []
    if np.ptp(known_deg) > 0.01:
        reason = "The survey and the terrain give different tilts, so the worst counts."
        assumptions.append(Assumption("elevation_deg", f"{min(known_deg):.2f} to {max(known_deg):.2f}", reason))
    if site.far_ground_elevation_m is None:
        assumptions.append(
            Assumption("far_ground_elevation_m", grounds_m[0][1], "Not given, so it is taken from the terrain.")
        )
    if mast_m is None:
        masts_m = min(LIKELY_MASTS_M[0], likely_m), max(LIKELY_MASTS_M[1], likely_m)
        possible_deg = tilts_deg(grounds_m, *masts_m)
        span = f"{masts_m[0]:g} to {masts_m[1]:g}"
        assumptions.append(Assumption("far_antenna_height_m", span, "Not given, so the worst counts.", is_own=True))
    return Aim(
        known_deg[0], (min(known_deg), max(known_deg)), (min(possible_deg), max(possible_deg)), tuple(assumptions)
    )
