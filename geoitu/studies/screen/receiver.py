"""What all the stations do to one receiver."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from geoitu._arrays import Array
from geoitu.options.shared import PathOptions
from geoitu.propagation import assumed
from geoitu.propagation.budget import link_budget, most_receiver_gain_dbi, path_model, receiver_gain_dbi
from geoitu.propagation.ground import site_origin
from geoitu.propagation.model import Relief, Terms
from geoitu.propagation.paths import paths_to
from geoitu.stations.assumed import of_receiver
from geoitu.stations.assumption import Assumptions, as_text
from geoitu.stations.site import Receiver, Site
from geoitu.studies.rows import fields_of
from geoitu.studies.screen.stations import Stations
from geoitu.terrain import geodesy
from geoitu.terrain.model import Terrain


@dataclass(frozen=True)
class Pair:
    """One station into one receiver. `path_loss_db` is free space, gas and diffraction."""

    station_id: str
    site_id: str
    verdict: str
    distance_km: float
    power_dbw: float
    terminal_gain_dbi: float
    free_space_db: float
    gas_db: float
    diffraction_db: float
    path_loss_db: float
    extra_loss_db: float
    receiver_gain_dbi: float
    bandwidth_correction_db: float
    interference_dbw: float
    margin_db: float
    assumptions: Assumptions


@dataclass(frozen=True)
class ReceiverTotal:
    """All the stations together into one receiver. `stations` counts those that are listed as pairs."""

    site_id: str
    verdict: str
    stations: int
    interference_dbw: float
    max_interference_dbw: float
    margin_db: float
    assumptions: Assumptions


PAIR_FIELDS, RECEIVER_FIELDS = fields_of(Pair), fields_of(ReceiverTotal)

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


def screen_receiver(site: Receiver, stations: Stations, terrain: Terrain, options: PathOptions) -> Screened:
    limit_dbw, origin, model = site.max_interference_dbw, site_origin(site, terrain), path_model(site, options)
    highest_m = max(np.fmax(stations.ground_m, stations.surveyed_m).max(), origin.altitude_m) + stations.height_m.max()
    relief = Relief(origin.altitude_m, min(geodesy.LOWEST_LAND_M, origin.altitude_m), highest_m)

    # Farther out, all the stations together stay under the listing level, even in the main beam.
    allowance_db = stations.most_eirp_dbw + 10 * np.log10(len(stations.ids)) + site.gain_dbi - limit_dbw + LISTED_DB
    table_db = model.bound(_TABLE_KM, relief).path_loss_db + options.extra_loss_db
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
    least, slopes = model.bound(distances_km, relief), (origin.altitude_m - altitudes_m) / (1000 * distances_km)
    is_open = np.full(len(which), not terrain.is_smooth)
    budget = link_budget(
        site,
        options,
        receiver_gain_dbi=most_receiver_gain_dbi(site, azimuths_deg),
        power_dbw=stations.power_dbw[which],
        bandwidth_mhz=stations.bandwidth_mhz[which],
        heard_mhz=overlap_mhz,
        terminal_gain_dbi=stations.gain_dbi(which, site, slopes, is_open),
        path_loss_db=least.path_loss_db,
    )

    # Trace the strongest. The rest count at a level that no terrain could exceed.
    most_db = budget.excess_db
    traced = np.argsort(-most_db, kind="stable")[: int((most_db >= -LISTED_DB).sum()) + _SPARE_PATHS]
    paths = paths_to(model, origin, *(values[traced] for values in (azimuths_deg, distances_km, ground_m, altitudes_m)))
    losses_db = np.array(least)
    losses_db[:, traced] = paths.terms._replace(
        diffraction_db=np.maximum(paths.terms.diffraction_db, least.diffraction_db[traced])
    )
    terms = Terms(*losses_db)
    budget = budget._replace(path_loss_db=terms.path_loss_db)
    budget.terminal_gain_dbi[traced] = stations.gain_dbi(which[traced], site, paths.terminal_slope, ~paths.complete)
    budget.receiver_gain_dbi[traced] = receiver_gain_dbi(site, azimuths_deg[traced], paths.site_slope)
    levels_dbw = budget.interference_dbw
    known_dbw = np.full(len(which), -np.inf)
    known_dbw[traced[paths.complete]] = levels_dbw[traced[paths.complete]]

    listed = np.flatnonzero(levels_dbw >= limit_dbw - LISTED_DB)
    columns = budget._asdict() | terms._asdict() | {"distance_km": distances_km}
    columns |= {"interference_dbw": levels_dbw, "margin_db": limit_dbw - levels_dbw}
    columns = {name: np.broadcast_to(values, len(which)) for name, values in columns.items() if name in PAIR_FIELDS}
    own = [*of_receiver(site), *assumed.of_ground(site, terrain, origin.altitude_m - site.antenna_height_m)]
    shared = as_text([*own, *assumed.of_path(options), *assumed.of_terrain(terrain)])
    pairs = [
        {name: float(values[i]) for name, values in columns.items()}
        | {"station_id": stations.ids[which[i]], "site_id": site.id}
        | {"verdict": _verdict(limit_dbw - levels_dbw[i], limit_dbw - known_dbw[i])}
        | {"assumptions": "\n".join([*map(str, stations.assumptions(which[i], ground_m[i])), shared])}
        | {"geometry": _line(stations.lon[which[i]], stations.lat[which[i]], site)}
        for i in listed
    ]
    total_dbw = _sum_dbw(levels_dbw)
    verdict = _verdict(limit_dbw - total_dbw, limit_dbw - _sum_dbw(known_dbw))
    receiver = {"site_id": site.id, "verdict": verdict, "stations": len(pairs), "interference_dbw": total_dbw}
    receiver |= {"max_interference_dbw": limit_dbw, "margin_db": limit_dbw - total_dbw}
    receiver["assumptions"] = "\n".join([*map(str, stations.shared_assumptions(which)), shared])
    doubtful = verdict == "unassessed" or any(pair["verdict"] == "unassessed" for pair in pairs)
    return Screened(
        pairs, receiver | {"geometry": shapely.Point(site.lon, site.lat)}, paths.missing_tiles if doubtful else set()
    )
