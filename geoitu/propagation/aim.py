"""The tilt of a transmitter's beam, or the range within which it may lie."""

import math
from typing import NamedTuple

import numpy as np

from geoitu.propagation.ground import footing_m
from geoitu.propagation.rays import Origin, link_elevation_deg
from geoitu.stations.assumption import Assumption, Assumptions
from geoitu.stations.site import Site
from geoitu.terrain import geodesy

# The lowest and the highest elevation of a beam
Tilts = tuple[float, float]

# Bounds on a far end that is not given: its mast, its angle over the skyline, and its height over or under the site
LIKELY_MASTS_M = (3.0, 100.0)
_OVER_SKYLINE_DEG = 10.0
_RISE_M = 2000.0
# A far end nearer than this gives no direction.
_SHORTEST_LINK_KM = 0.005
_SKYLINE_KM = np.geomspace(0.2, 40, 200)


class Aim(NamedTuple):
    """The elevation of a beam. `elevation_deg` is the best guess.

    `known_deg` is the range that the surveyed ground and the terrain give, where they disagree.
    `possible_deg` widens it to allow for what the register does not give.
    """

    elevation_deg: float
    known_deg: Tilts
    possible_deg: Tilts
    assumptions: Assumptions = ()


def _grounds_m(site: Site, origin: Origin, far_lon: float, far_lat: float) -> list[tuple[float, float]]:
    """Three readings of the ground at the near and the far end. Empty if the ground at either is unknown.

    The first takes the higher of the survey and the terrain, the second prefers the survey, and the third the terrain.
    """
    surveyed_m = np.array([site.ground_elevation_m, site.far_ground_elevation_m], dtype=float)
    terrain_m = np.full(2, np.nan)
    if not origin.terrain.is_smooth:
        terrain_m = footing_m(origin.terrain, [site.lon, far_lon], [site.lat, far_lat])
    higher_m = np.fmax(surveyed_m, terrain_m)
    if np.isnan(higher_m).any():
        return []
    return [tuple(np.where(np.isnan(pair), higher_m, pair).tolist()) for pair in (higher_m, surveyed_m, terrain_m)]


def _without_far_ground(site: Site, origin: Origin, guess_deg: float, length_km: float, cause: str) -> Aim:
    """The aim at a far end of unknown altitude. It must stand on ground in sight, so the skyline bounds the tilt."""
    if site.pattern in ("sector", "omni") or site.azimuth_deg is None:
        reason = f"{cause}. Such an antenna is seldom tilted up."
        tilts_deg = min(guess_deg, 0.0), max(guess_deg, 0.0)
        return Aim(guess_deg, tilts_deg, tilts_deg, (Assumption("elevation_deg", tilts_deg[1], reason, is_own=True),))
    ground_m = origin.terrain.profiles_m(site.lon, site.lat, np.array([site.azimuth_deg]), _SKYLINE_KM)[0]
    skyline_slope = np.fmax.reduce((ground_m - origin.altitude_m) / (1000 * _SKYLINE_KM), initial=0.0)
    steepest_deg = math.degrees(math.atan2(_RISE_M, 1000 * length_km))
    low_deg = min(-min(_OVER_SKYLINE_DEG, steepest_deg), guess_deg)
    high_deg = max(min(math.degrees(math.atan(skyline_slope)) + _OVER_SKYLINE_DEG, steepest_deg), guess_deg)
    span = f"{low_deg:.1f} to {high_deg:.1f}"
    assumption = Assumption("elevation_deg", span, f"{cause}, so the worst counts.", is_own=True)
    return Aim(guess_deg, (guess_deg, guess_deg), (low_deg, high_deg), (assumption,))


def _tilts_deg(site: Site, length_km: float, grounds_m: list[tuple[float, float]], *far_masts_m: float) -> list[float]:
    """The elevation toward the far antenna, for each distinct pairing of a reading of the ground with a far mast."""
    altitudes_m = dict.fromkeys(
        (near_m + site.antenna_height_m, far_m + mast_m) for near_m, far_m in grounds_m for mast_m in far_masts_m
    )
    return [link_elevation_deg(near_m, far_m, length_km) for near_m, far_m in altitudes_m]


def _toward_far_end(site: Site, origin: Origin, far_lon: float, far_lat: float, length_km: float) -> Aim:
    """The aim at a far end whose position is given. If its mast is not, the best guess is one like the site's."""
    likely_mast_m = site.antenna_height_m if site.far_antenna_height_m is None else site.far_antenna_height_m
    grounds_m = _grounds_m(site, origin, far_lon, far_lat)
    if not grounds_m:
        level_ground_m = origin.altitude_m - site.antenna_height_m
        (guess_deg,) = _tilts_deg(site, length_km, [(level_ground_m, level_ground_m)], likely_mast_m)
        return _without_far_ground(site, origin, guess_deg, length_km, "The ground at an end of the link is not known")
    known_deg = possible_deg = _tilts_deg(site, length_km, grounds_m, likely_mast_m)
    assumptions = []
    if np.ptp(known_deg) > 0.01:
        reason = "The survey and the terrain give different tilts, so the worst counts."
        assumptions.append(Assumption("elevation_deg", f"{min(known_deg):.2f} to {max(known_deg):.2f}", reason))
    if site.far_ground_elevation_m is None:
        assumptions.append(
            Assumption("far_ground_elevation_m", grounds_m[0][1], "Not given, so it is taken from the terrain.")
        )
    if site.far_antenna_height_m is None:
        masts_m = min(LIKELY_MASTS_M[0], likely_mast_m), max(LIKELY_MASTS_M[1], likely_mast_m)
        possible_deg = _tilts_deg(site, length_km, grounds_m, *masts_m)
        span = f"{masts_m[0]:g} to {masts_m[1]:g}"
        assumptions.append(Assumption("far_antenna_height_m", span, "Not given, so the worst counts.", is_own=True))
    return Aim(
        known_deg[0], (min(known_deg), max(known_deg)), (min(possible_deg), max(possible_deg)), tuple(assumptions)
    )


def aim_of(site: Site, origin: Origin) -> Aim:
    """The elevation of a site's beam: the registered one, or else that toward the far end of its link."""
    if site.elevation_deg is not None:
        registered_deg = site.elevation_deg, site.elevation_deg
        return Aim(site.elevation_deg, registered_deg, registered_deg)
    if site.far_lon is not None and site.far_lat is not None:
        length_km = float(geodesy.bearing(site.lon, site.lat, site.far_lon, site.far_lat)[1])
        if length_km >= _SHORTEST_LINK_KM:
            return _toward_far_end(site, origin, site.far_lon, site.far_lat, length_km)
    return _without_far_ground(site, origin, 0.0, 0.0, "Neither it nor a far end is given")
