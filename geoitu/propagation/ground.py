"""Where antennas stand."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from geoitu._arrays import Array, Numbers
from geoitu.errors import Problem, RegisterError, TerrainError, listed, warn
from geoitu.options.rays import Mast
from geoitu.propagation.rays import Origin
from geoitu.stations.site import Site, column_of
from geoitu.terrain.geodesy import near_lon
from geoitu.terrain.model import Terrain

# A surveyed ground height that is farther than this from the terrain gets a warning.
MISMATCH_M = 20.0
_FOOT_M = 0.3048
_APART = f"is more than {MISMATCH_M:g} m from the terrain"


class Station(Protocol):
    @property
    def lon(self) -> float: ...
    @property
    def lat(self) -> float: ...
    @property
    def id(self) -> str: ...
    @property
    def ground_elevation_m(self) -> float | None: ...


def off_terrain(terrain: Terrain, lon: float, lat: float) -> str:
    """Say that a position has no known ground, and where there is some."""
    where = "lies in a void of the terrain" if terrain.rasters_near(lon, lat, 0) else "lies off the terrain"
    return f"{where}, {terrain.extent_text}"


def footing_m(terrain: Terrain, lon: Numbers, lat: Numbers) -> Numbers:
    """The terrain's height under antennas, at full resolution.

    A coarse cell would sink an antenna on a summit, and lift one in a valley.
    """
    return terrain.uncoarsened.heights_m(lon, lat)


def standing_m(terrain: Terrain, lon: float, lat: float, surveyed_m: float | None, name: str) -> float:
    """The higher of the terrain and the surveyed ground, so that a mismatch never shields an antenna."""
    ground_m = float(footing_m(terrain.levelled(surveyed_m), lon, lat))
    if np.isnan(ground_m):
        raise TerrainError(f"{name} at {lat:g}, {lon:g} {off_terrain(terrain, lon, lat)}")
    return ground_m if surveyed_m is None else max(ground_m, surveyed_m)


def origin_at(terrain: Terrain, lon: float, lat: float, height_m: float, ground_elevation_m: float | None) -> Origin:
    """An antenna `height_m` above the ground. Its terrain is at full resolution, since single paths are cheap."""
    lon = float(near_lon(lon, 0))
    ground_m = standing_m(terrain, lon, lat, ground_elevation_m, "the site")
    return Origin(terrain.uncoarsened.levelled(ground_elevation_m), lon, lat, ground_m + height_m)


def mast_origin(mast: Mast, terrain: Terrain) -> Origin:
    """The origin at a mast's antenna. Warns if its surveyed ground is far from the terrain."""
    surveyed_m = mast.ground_elevation_m
    origin = origin_at(terrain, mast.lon, mast.lat, mast.height_m, surveyed_m)
    if surveyed_m is not None and not terrain.is_smooth:
        terrain_m = float(footing_m(terrain, origin.lon, origin.lat))
        gap_m = surveyed_m - terrain_m
        if abs(gap_m) > MISMATCH_M:
            hint = "; it may be in feet" if abs(_FOOT_M * surveyed_m - terrain_m) <= MISMATCH_M else ""
            warn(f"`ground_elevation_m` {_APART} ({gap_m:+.0f} m), and the higher is used{hint}")
    return origin


def site_origin(site: Site, terrain: Terrain) -> Origin:
    return origin_at(terrain, site.lon, site.lat, site.antenna_height_m, site.ground_elevation_m)


def _terrain_heights_m(terrain: Terrain, stations: Sequence[Station]) -> Array:
    lons, lats = [s.lon for s in stations], [s.lat for s in stations]
    terrain.fetch(lons, lats)
    return np.asarray(footing_m(terrain, lons, lats))


def off_terrain_problems(terrain: Terrain, stations: Sequence[Station]) -> list[Problem]:
    return [
        Problem(None, s.id, "lat and lon", f"{s.lat:g}, {s.lon:g}", off_terrain(terrain, s.lon, s.lat))
        for s, ground_m in zip(stations, _terrain_heights_m(terrain, stations), strict=True)
        if np.isnan(ground_m)
    ]


def _warn_of_datum(surveyed_m: Array, terrain_m: Array) -> None:
    """Warn if the terrain is above the survey at nearly all sites, or below it, and name the likeliest cause.

    That is a fault of the terrain or of the register as a whole, not of a site.
    """
    is_known = ~np.isnan(surveyed_m + terrain_m)
    # Antennas that share a site count once.
    surveyed_m, terrain_m = np.unique(np.array([surveyed_m, terrain_m])[:, is_known], axis=1)
    gaps_m = terrain_m - surveyed_m
    if len(gaps_m) < 2:
        return
    one_sided_share = max((gaps_m > MISMATCH_M / 2).mean(), (gaps_m < -MISMATCH_M / 2).mean())
    if one_sided_share < 0.8:
        return
    typical_m = float(np.median(gaps_m))
    # The gaps that would remain if each cause were corrected
    residuals_m = {
        "its heights may be in feet (`dem_units='ft'`)": _FOOT_M * terrain_m - surveyed_m,
        "the register's may be in feet": terrain_m - _FOOT_M * surveyed_m,
        # The geoid lies within 110 m of the ellipsoid. The added metre lets feet win a near tie.
        "one of them may have an ellipsoidal datum, where heights above sea level are needed": (
            np.abs(gaps_m - np.clip(typical_m, -110, 110)) + 1
        ),
    }
    cause = min(residuals_m, key=lambda name: float(np.abs(residuals_m[name]).mean()))
    warn(f"the terrain disagrees with ground_elevation_m throughout, by {typical_m:+.0f} m as a rule: {cause}")


def check_ground(terrain: Terrain, stations: Sequence[Station], source: str = "sites") -> None:
    """Refuse all stations that lie off the terrain at once, and warn where ground heights disagree."""
    if terrain.is_smooth:
        return
    if problems := off_terrain_problems(terrain, stations):
        raise RegisterError(source, problems)
    if at_sea := [repr(s.id) for s in stations if not terrain.rasters_near(s.lon, s.lat, 0)]:
        warn(f"these lie off the terrain, and are taken to stand at sea level: {listed(at_sea)}")
    warn_of_survey(terrain, stations, "the higher")


def _apart(stations: Sequence[Station], gaps_m: Array) -> str:
    """List the stations whose survey and terrain disagree, each with its gap."""
    return listed(f"{s.id!r} ({gap:+.0f} m)" for s, gap in zip(stations, gaps_m, strict=True) if abs(gap) > MISMATCH_M)


def _warn_of_far_ends(terrain: Terrain, stations: Sequence[Station]) -> None:
    """Warn where the survey and the terrain disagree at a link's far end, since its ground sets the beam's tilt.

    A far end that is itself one of the stations is left out, because it gets a warning of its own.
    """
    links = [s for s in stations if isinstance(s, Site) and None not in (s.far_lat, s.far_ground_elevation_m)]
    station_places = {(s.lon, s.lat, s.ground_elevation_m) for s in stations} if links else set()
    links = [s for s in links if (*s.far_place, s.far_ground_elevation_m) not in station_places]
    if not links:
        return
    lons, lats = column_of(links, "far_lon"), column_of(links, "far_lat")
    terrain.fetch(lons, lats)
    gaps_m = column_of(links, "far_ground_elevation_m") - footing_m(terrain, lons, lats)
    if apart := _apart(links, gaps_m):
        warn(f"far_ground_elevation_m {_APART}, at the far end of {apart}")


def warn_of_survey(terrain: Terrain, stations: Sequence[Station], used: str) -> None:
    """Warn where surveyed ground heights disagree with the terrain. `used` says which of the two the study takes."""
    surveyed_m = np.array([s.ground_elevation_m for s in stations], dtype=float)
    terrain_m = _terrain_heights_m(terrain, stations)
    _warn_of_datum(surveyed_m, terrain_m)
    if apart := _apart(stations, surveyed_m - terrain_m):
        warn(f"ground_elevation_m {_APART}, and {used} is used, at {apart}")
    _warn_of_far_ends(terrain, stations)
