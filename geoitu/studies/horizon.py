"""The radio horizon round a site."""

from dataclasses import dataclass, field, replace

import numpy as np

from geoitu._arrays import Array
from geoitu._progress import Progress, no_progress
from geoitu.itu import p619
from geoitu.options.rays import HorizonOptions
from geoitu.propagation import assumed
from geoitu.propagation.ground import mast_origin
from geoitu.propagation.rays import Origin
from geoitu.propagation.skyline import HorizonPoint, horizon_point, sketched_horizon
from geoitu.stations.assumption import Assumptions
from geoitu.studies.clearance import skyward_clearance
from geoitu.terrain.geodesy import near_lon
from geoitu.terrain.model import Terrain

_THIN_RAY_GHZ = 100.0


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


def _arc(origin: Origin, points: list[HorizonPoint], *, is_traced: bool = True) -> tuple[ArcPoint, ...]:
    """The geostationary arc against a skyline. Unless `is_traced`, no satellite gets a ray of its own."""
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
        if not is_traced:
            visible = None if visible and doubt else visible
        elif elevation_deg > -3 and (abs(elevation_deg - skyline) < near_deg or (visible and doubt)):
            status = skyward_clearance(origin, azimuth_deg, elevation_deg, _THIN_RAY_GHZ, [])[0].status
            visible = None if status == "unassessed" else status != "blocked"
        if elevation_deg > -3:
            arc.append(ArcPoint(float(lon), float(azimuth_deg), float(elevation_deg), visible))
    return tuple(arc)


def horizon_sketch(origin: Origin) -> Horizon:
    """Quick, and good only for a picture."""
    points = sketched_horizon(origin)
    arc = _arc(origin, points, is_traced=False)
    return Horizon(tuple(points), arc, (), origin.lon, origin.lat, origin.altitude_m)


def horizon_of(origin: Origin, step_deg: float, progress: Progress = no_progress) -> tuple[Horizon, set[str]]:
    """The horizon, and the tiles that it lacked."""
    azimuths_deg = np.round(np.arange(0, 360 - 1e-9, step_deg), 9).tolist()
    points, tiles = [], set()
    for azimuth_deg in azimuths_deg:
        point, _, lacking = horizon_point(origin, azimuth_deg)
        points.append(point)
        tiles |= lacking
        progress(len(points), len(azimuths_deg))
    assumptions = assumed.of_rays(origin.terrain, crosses_unknown=not origin.terrain.is_fetched)
    return Horizon(tuple(points), _arc(origin, points), assumptions, origin.lon, origin.lat, origin.altitude_m), tiles


def mast_horizon(options: HorizonOptions, terrain: Terrain, progress: Progress) -> Horizon:
    """At each azimuth from 0° up to 360°, the lowest P.619 Annex E ray that clears. It may point below level."""
    origin = mast_origin(options, terrain)
    horizon, missing_tiles = horizon_of(origin, options.step_deg, progress)
    assumptions = horizon.assumptions + assumed.of_mast(options, origin)
    terrain.warn_of_doubts(missing_tiles)
    return replace(horizon, assumptions=assumptions)
