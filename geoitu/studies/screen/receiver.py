"""What all the stations do to one receiver."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from geoitu._arrays import Array
from geoitu.itu import sf1719
from geoitu.propagation.ground import site_origin
from geoitu.propagation.link import Propagation, least_diffraction_db
from geoitu.propagation.paths import diffraction_to
from geoitu.stations.site import Site
from geoitu.studies.screen.stations import Stations
from geoitu.terrain import geodesy
from geoitu.terrain.model import Terrain

_BUDGET = ("distance_km", "power_dbw", "terminal_gain_dbi", "free_space_db", "gas_db", "diffraction_db", "path_loss_db")
_BUDGET_END = ("extra_loss_db", "receiver_gain_dbi", "bandwidth_correction_db", "interference_dbw", "margin_db")
PAIR_FIELDS: dict[str, type] = {"station_id": str, "site_id": str, "verdict": str}
PAIR_FIELDS |= dict.fromkeys((*_BUDGET, *_BUDGET_END), float)
RECEIVER_FIELDS: dict[str, type] = {"site_id": str, "verdict": str, "stations": int}
RECEIVER_FIELDS |= dict.fromkeys(("interference_dbw", "max_interference_dbw", "margin_db"), float)

LISTED_DB = 20.0
# Beyond those that could be listed, this many more paths are traced while the rest could add up.
_SPARE_PATHS = 200
_TABLE_KM = np.geomspace(0.001, 3000, 300)


class Screened(NamedTuple):
    """`receiver` is None where no station shares its channel within reach."""

    pairs: list[dict[str, Any]]
    receiver: dict[str, Any] | None
    missing_tiles: set[str]


def _sum_dbw(levels_dbw: Array) -> float:
    return float(np.logaddexp.reduce(levels_dbw * (np.log(10) / 10)) * (10 / np.log(10)))


def _verdict(margin_db: float, known_margin_db: float) -> str:
    return "pass" if margin_db >= 0 else "fail" if known_margin_db < 0 else "unassessed"


def _line(lon: float, lat: float, site: Site) -> shapely.MultiLineString:
    """From a station to a site, cut at the antimeridian."""
    far_lon = geodesy.near_lon(site.lon, lon)
    if abs(far_lon) <= 180:
        return shapely.MultiLineString([[(lon, lat), (far_lon + 1e-9 * ((lon, lat) == (far_lon, site.lat)), site.lat)]])
    edge = np.copysign(180, far_lon)
    edge_lat = lat + (site.lat - lat) * (edge - lon) / (far_lon - lon)
    return shapely.MultiLineString([[(lon, lat), (edge, edge_lat)], [(-edge, edge_lat), (site.lon, site.lat)]])


def screen_receiver(site: Site, stations: Stations, terrain: Terrain, propagation: Propagation) -> Screened:
    limit_dbw, frequency_ghz = site.max_interference_dbw, site.frequency_ghz
    assert limit_dbw is not None and site.gain_dbi is not None
    origin = site_origin(site, terrain)
    lowest_m = min(geodesy.LOWEST_LAND_M, origin.altitude_m)
    above_m = origin.altitude_m - lowest_m, np.fmax(stations.ground_m, stations.surveyed_m).max() - lowest_m
    floor_db = least_diffraction_db(
        _TABLE_KM, above_m[0], max(above_m[1], above_m[0]) + stations.height_m.max(), propagation, frequency_ghz
    )

    # Farther out, all the stations together stay under the listing level, even in the main beam.
    allowance_db = stations.most_eirp_dbw + 10 * np.log10(len(stations.ids)) + site.gain_dbi - limit_dbw + LISTED_DB
    table_db = propagation.open_path_db(_TABLE_KM, frequency_ghz) + floor_db
    which = stations.near(site, 1.02 * np.interp(allowance_db, table_db, _TABLE_KM))
    overlap_mhz = site.heard_mhz(stations.centre_mhz[which], stations.occupied_mhz[which])
    which, overlap_mhz = which[overlap_mhz > 0], overlap_mhz[overlap_mhz > 0]
    if not len(which):
        return Screened([], None, set())

    azimuths_deg, distances_km = geodesy.bearing(site.lon, site.lat, stations.lon[which], stations.lat[which])
    # A station on the site's own mast has no direction, so it gets the main beam.
    azimuths_deg = np.where(distances_km < 0.001, site.azimuth_deg or 0.0, azimuths_deg)
    distances_km = np.maximum(distances_km, 0.001)
    ground_m = (
        np.full(len(which), origin.altitude_m - site.antenna_height_m)
        if terrain.is_smooth
        else stations.ground_m[which]
    )
    altitudes_m = np.fmax(ground_m, stations.surveyed_m[which]) + stations.height_m[which]
    gains = {
        "power_dbw": stations.power_dbw[which],
        "terminal_gain_dbi": stations.gain_toward_dbi(which, site, origin.altitude_m - altitudes_m, distances_km),
        "receiver_gain_dbi": site.antenna().gain_toward_dbi(azimuths_deg),
        "bandwidth_correction_db": sf1719.bandwidth_correction_db(stations.bandwidth_mhz[which], overlap_mhz),
    }
    open_dbw = sf1719.interference_dbw(**gains, path_loss_db=propagation.open_path_db(distances_km, frequency_ghz))

    # Trace the strongest. The rest count at a level that no terrain could exceed.
    diffraction_db = floor_db[np.searchsorted(_TABLE_KM, distances_km, side="right") - 1]
    order = np.argsort(diffraction_db - open_dbw, kind="stable")
    listable = int((open_dbw - diffraction_db >= limit_dbw - LISTED_DB).sum())
    traced = order[: listable + _SPARE_PATHS]
    ends = (values[traced] for values in (azimuths_deg, distances_km, ground_m, altitudes_m))
    paths = diffraction_to(origin, *ends, radius_km=propagation.earth_radius_km, frequency_ghz=frequency_ghz)
    diffraction_db[traced] = np.maximum(paths.diffraction_db, diffraction_db[traced])
    levels_dbw = open_dbw - diffraction_db
    known_dbw = np.full(len(which), -np.inf)
    known_dbw[traced[paths.complete]] = levels_dbw[traced[paths.complete]]

    listed = np.flatnonzero(levels_dbw >= limit_dbw - LISTED_DB)
    losses = {
        "free_space_db": sf1719.free_space_loss_db(distances_km, frequency_ghz),
        "gas_db": propagation.gas_db(distances_km, frequency_ghz),
        "diffraction_db": diffraction_db,
    }
    budget: dict[str, Any] = gains | losses | {"distance_km": distances_km, "path_loss_db": sum(losses.values())}
    budget |= {"interference_dbw": levels_dbw, "margin_db": limit_dbw - levels_dbw}
    pairs = [
        {name: float(values[i]) for name, values in budget.items()}
        | {"station_id": stations.ids[which[i]], "site_id": site.id, "extra_loss_db": float(propagation.extra_loss_db)}
        | {"verdict": _verdict(limit_dbw - levels_dbw[i], limit_dbw - known_dbw[i])}
        | {"geometry": _line(stations.lon[which[i]], stations.lat[which[i]], site)}
        for i in listed
    ]
    total_dbw = _sum_dbw(levels_dbw)
    verdict = _verdict(limit_dbw - total_dbw, limit_dbw - _sum_dbw(known_dbw))
    receiver = {"site_id": site.id, "verdict": verdict, "stations": len(pairs), "interference_dbw": total_dbw}
    receiver |= {"max_interference_dbw": limit_dbw, "margin_db": limit_dbw - total_dbw}
    doubtful = verdict == "unassessed" or any(pair["verdict"] == "unassessed" for pair in pairs)
    return Screened(
        pairs, receiver | {"geometry": shapely.Point(site.lon, site.lat)}, paths.missing_tiles if doubtful else set()
    )
