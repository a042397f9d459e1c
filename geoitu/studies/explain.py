"""Why one point is inside a zone, or outside it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from geoitu._arrays import Array
from geoitu.errors import InputError
from geoitu.itu import p526
from geoitu.itu.p452 import formulas
from geoitu.options.models import ScreenOptions
from geoitu.propagation.budget import path_model, short_term_limit_dbw
from geoitu.propagation.ground import site_origin, standing_m
from geoitu.propagation.paths import steps_to
from geoitu.propagation.pointing import terminal_toward
from geoitu.stations.earth_station import EarthStation, pointed_like
from geoitu.stations.site import Receiver
from geoitu.stations.terminal import Terminal
from geoitu.studies.rows import record_of
from geoitu.studies.screen.receiver import Pair, screen_receiver
from geoitu.studies.screen.stations import Stations
from geoitu.terrain import geodesy
from geoitu.terrain.cover import Cover
from geoitu.terrain.model import Terrain


@dataclass(frozen=True)
class PathProfile:
    """From the receiver to the terminal, in metres above sea level. Unknown ground is NaN.

    The ray is the straight line between the antennas, which sags here as the Earth is drawn flat.
    """

    distance_km: Array
    lon: Array
    lat: Array
    ground_m: Array
    clutter_m: Array
    ray_m: Array
    fresnel_m: Array


@dataclass(frozen=True)
class Explanation(Pair):
    """A pair of `screen`, with the limits that its margins count from. What the model lacks is None."""

    azimuth_deg: float
    max_interference_dbw: float
    max_short_term_dbw: float | None
    percent: float | None
    short_term_percent: float | None
    profile: PathProfile = field(compare=False)


class Point(NamedTuple):
    lon: float
    lat: float
    height_m: float


def _profile(site: Receiver, point: Point, terrain: Terrain, cover: Cover, options: ScreenOptions) -> PathProfile:
    origin = site_origin(site, terrain)
    azimuth_deg, length_km = np.atleast_1d(*geodesy.bearing(site.lon, site.lat, point.lon, point.lat))
    length_km = np.maximum(length_km, 0.001)
    steps_km, (count,) = steps_to(origin, length_km)
    distances_km = np.append(steps_km[: count - 1], length_km)
    ground_m = origin.terrain.profiles_m(site.lon, site.lat, azimuth_deg, distances_km)
    covered = cover.along(origin.terrain, (site.lon, site.lat), azimuth_deg, distances_km, ground_m)
    back_km = length_km - distances_km
    clutter_m = covered.clutter_m[0] if len(covered.clutter_m) else np.zeros(count)
    radius_km = path_model(site, options, origin.terrain, cover).earth_radius_km
    ends_m = origin.altitude_m, ground_m[0, -1] + point.height_m
    lons, lats, _ = geodesy.travel(site.lon, site.lat, azimuth_deg, distances_km)
    straight_m = np.interp(distances_km, distances_km[[0, -1]], ends_m)
    return PathProfile(
        distance_km=distances_km,
        lon=np.asarray(lons),
        lat=np.asarray(lats),
        ground_m=ground_m[0].astype(float),
        clutter_m=np.where(np.minimum(distances_km, back_km) < formulas.CLEARING_KM, 0.0, clutter_m),
        ray_m=straight_m - p526.bulge_m(distances_km, back_km, radius_km),
        fresnel_m=np.asarray(p526.fresnel_radius_m(distances_km, back_km, site.frequency_ghz)),
    )


def explained(
    site: Receiver, point: Point, terminal: Terminal, terrain: Terrain, cover: Cover, options: ScreenOptions
) -> tuple[Explanation, set[str]]:
    """The budget of a terminal at this point, on the receiver's own channel as in a zone; and the tiles it lacked."""
    standing_m(terrain, point.lon, point.lat, None, "the point")  # refuses a point off the terrain
    terminal = terminal_toward(site, terminal, options)
    cells = terminal.model_dump(exclude={"name", "aimed", "azimuth_deg"})
    cells |= {"id": terminal.name, "lon": point.lon, "lat": point.lat}
    station = EarthStation.model_validate(
        cells | {"antenna_height_m": point.height_m, "frequency_ghz": site.frequency_ghz}
    )
    screened = screen_receiver(
        site, Stations([pointed_like(terminal, station)], terrain, options), terrain, cover, options, listed_db=np.inf
    )
    if not screened.pairs:
        raise InputError(f"the point lies over 3,000 km from {site.id!r}; are `lat` and `lon` swapped?")
    return explanation_of(screened.pairs[0], site, point, terrain, cover, options), screened.missing_tiles


def explanation_of(
    pair: Mapping[str, Any], site: Receiver, point: Point, terrain: Terrain, cover: Cover, options: ScreenOptions
) -> Explanation:
    """Add the limits and the path's profile to a pair that `screen_receiver` found."""
    has_short_term = options.has_short_term
    more = {
        "azimuth_deg": float(geodesy.bearing(site.lon, site.lat, point.lon, point.lat)[0]),
        "max_interference_dbw": site.max_interference_dbw,
        "max_short_term_dbw": short_term_limit_dbw(site, options) if has_short_term else None,
        "percent": options.percent if options.model_description.has_percent else None,
        "short_term_percent": options.short_term_percent if has_short_term else None,
        "profile": _profile(site, point, terrain, cover, options),
    }
    return record_of(Explanation, {**pair, **more})
