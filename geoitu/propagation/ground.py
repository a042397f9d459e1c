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

MISMATCH_M = 20.0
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
    """The terrain under antennas. A coarse cell would sink one on a summit, and lift one in a valley."""
    return terrain.uncoarsened.heights_m(lon, lat)


def standing_m(terrain: Terrain, lon: float, lat: float, surveyed_m: float | None, name: str) -> float:
    """The higher of the terrain and the surveyed ground, so that a mismatch never shields an antenna."""
    ground_m = float(footing_m(terrain.levelled(surveyed_m), lon, lat))
    if np.isnan(ground_m):
        raise TerrainError(f"{name} at {lat:g}, {lon:g} {off_terrain(terrain, lon, lat)}")
    return ground_m if surveyed_m is None else max(ground_m, surveyed_m)


def origin_at(terrain: Terrain, lon: float, lat: float, height_m: float, ground_elevation_m: float | None) -> Origin:
    """Single paths are cheap, so they run over the rasters' own cells."""
    lon = float(near_lon(lon, 0))
    ground_m = standing_m(terrain, lon, lat, ground_elevation_m, "the site")
    return Origin(terrain.uncoarsened.levelled(ground_elevation_m), lon, lat, ground_m + height_m)


def mast_origin(mast: Mast, terrain: Terrain) -> Origin:
    """With a warning where its surveyed ground is far from the terrain."""
    origin = origin_at(terrain, mast.lon, mast.lat, mast.height_m, surveyed_m := mast.ground_elevation_m)
    if surveyed_m is not None and not terrain.is_smooth:
        terrain_m = float(footing_m(terrain, origin.lon, origin.lat))
        if abs(gap_m := surveyed_m - terrain_m) > MISMATCH_M:
            in_feet = "; it may be in feet" * (abs(0.3048 * surveyed_m - terrain_m) <= MISMATCH_M)
            warn(f"`ground_elevation_m` {_APART} ({gap_m:+.0f} m), and the higher is used{in_feet}")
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
    """Disagreement in one direction nearly everywhere is a fault of the terrain or the register, not of a site."""
    surveyed_m, terrain_m = np.unique(np.array([surveyed_m, terrain_m])[:, ~np.isnan(surveyed_m + terrain_m)], axis=1)
    gaps_m = terrain_m - surveyed_m
    if len(gaps_m) < 2 or max((gaps_m > MISMATCH_M / 2).mean(), (gaps_m < -MISMATCH_M / 2).mean()) < 0.8:
        return
    typical_m = float(np.median(gaps_m))
    causes = {
        "its heights may be in feet (`dem_units='ft'`)": 0.3048 * terrain_m - surveyed_m,
        "the register's may be in feet": terrain_m - 0.3048 * surveyed_m,
        # The geoid lies within 110 m of the ellipsoid.
        "one of them may have an ellipsoidal datum, where heights above sea level are needed": (
            np.abs(gaps_m - np.clip(typical_m, -110, 110)) + 1
        ),
    }
    cause = min(causes, key=lambda name: float(np.abs(causes[name]).mean()))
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
    return listed(f"{s.id!r} ({gap:+.0f} m)" for s, gap in zip(stations, gaps_m, strict=True) if abs(gap) > MISMATCH_M)


def _warn_of_far_ends(terrain: Terrain, stations: Sequence[Station]) -> None:
    """Their ground tilts the beam. One that is itself among the stations is named as that."""
    links = [s for s in stations if isinstance(s, Site) and None not in (s.far_lat, s.far_ground_elevation_m)]
    named = {(s.lon, s.lat, s.ground_elevation_m) for s in stations} if links else set()
    if not (links := [s for s in links if (*s.far_place, s.far_ground_elevation_m) not in named]):
        return
    terrain.fetch(lons := column_of(links, "far_lon"), lats := column_of(links, "far_lat"))
    gaps_m = column_of(links, "far_ground_elevation_m") - footing_m(terrain, lons, lats)
    if apart := _apart(links, gaps_m):
        warn(f"far_ground_elevation_m {_APART}, at the far end of {apart}")


def warn_of_survey(terrain: Terrain, stations: Sequence[Station], used: str) -> None:
    surveyed_m = np.array([s.ground_elevation_m for s in stations], dtype=float)
    terrain_m = _terrain_heights_m(terrain, stations)
    _warn_of_datum(surveyed_m, terrain_m)
    if apart := _apart(stations, surveyed_m - terrain_m):
        warn(f"ground_elevation_m {_APART}, and {used} is used, at {apart}")
    _warn_of_far_ends(terrain, stations)
