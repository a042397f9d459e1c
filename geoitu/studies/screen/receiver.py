"""What all the stations do to one receiver."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from geoitu._arrays import Array, Numbers
from geoitu.options.models import ModelOptions
from geoitu.propagation import assumed
from geoitu.propagation.budget import link_budget, path_model, short_term_limit_dbw
from geoitu.propagation.ground import site_origin
from geoitu.propagation.model import Relief, Terms
from geoitu.propagation.paths import paths_to
from geoitu.propagation.rays import Origin
from geoitu.propagation.reception import reception_of
from geoitu.stations.assumed import of_antenna
from geoitu.stations.assumption import Assumptions, as_text
from geoitu.stations.site import Receiver
from geoitu.studies.rows import fields_of
from geoitu.studies.screen.sources import Sources
from geoitu.terrain import geodesy
from geoitu.terrain.cover import Cover
from geoitu.terrain.model import Terrain
from geoitu.terrain.shapes import line_between


@dataclass(frozen=True)
class Pair:
    """One station into one receiver. `verdict` is the worse of the two limits, and `mechanism` decides it.

    `path_loss_db` is free space, gas, diffraction and `weather_db`, which is what focusing, ducting and troposcatter
    add. Those two also give their whole loss alone. What a model lacks is None.
    """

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
    mechanism: str
    weather_db: float
    troposcatter_db: float | None
    ducting_db: float | None
    short_term_loss_db: float | None
    short_term_troposcatter_db: float | None
    short_term_ducting_db: float | None
    short_term_margin_db: float | None


@dataclass(frozen=True)
class ReceiverTotal:
    """All the stations together into one receiver. `stations` counts those that are listed as pairs.

    Short-term peaks seldom coincide, so `short_term_margin_db` is that of the worst station alone.
    """

    site_id: str
    verdict: str
    stations: int
    interference_dbw: float
    max_interference_dbw: float
    margin_db: float
    assumptions: Assumptions
    short_term_margin_db: float | None


PAIR_FIELDS, RECEIVER_FIELDS = fields_of(Pair), fields_of(ReceiverTotal)

LISTED_DB = 20.0
# Beyond those that could be listed, this many more paths are traced while the rest could add up.
_SPARE_PATHS = 200
# Two equal mechanisms lose so much less than either (P.452 equation 64).
_EQUAL_SHARES_DB = 1.5
_TABLE_KM = np.geomspace(0.001, 3000, 300)


class Screened(NamedTuple):
    """`receiver` is None where no station shares its channel within reach."""

    pairs: list[dict[str, Any]]
    receiver: dict[str, Any] | None
    missing_tiles: set[str]
    # Stations in reach that miss its channel only by a preset's width
    near_misses: list[str]
    # For each station in the sum: its level, its short-term margin, and whether its path is known
    levels: Array = np.empty((3, 0))


def _sum_dbw(levels_dbw: Array) -> float:
    return float(np.logaddexp.reduce(levels_dbw * (np.log(10) / 10)) * (10 / np.log(10)))


def verdict_of(margin_db: float, known_margin_db: float) -> str:
    return "pass" if margin_db >= 0 else "fail" if known_margin_db < 0 else "unassessed"


def worst_margin_db(row: Mapping[str, Any]) -> float:
    return float(
        min(row["margin_db"], math.inf if row["short_term_margin_db"] is None else row["short_term_margin_db"])
    )


def _mechanism(pair: Mapping[str, Any], is_known: bool) -> str:
    """The one that carries most of the signal, for the limit with less margin."""
    if not is_known:
        return "unknown"
    prefix = "short_term_" if worst_margin_db(pair) < pair["margin_db"] else ""
    loss_db = pair["short_term_loss_db" if prefix else "path_loss_db"]
    if (pair[f"{prefix}troposcatter_db"] or math.inf) < loss_db + _EQUAL_SHARES_DB:
        return "troposcatter"
    if pair["diffraction_db"] < 0.1:
        return "line_of_sight"
    plain_db = pair["free_space_db"] + pair["gas_db"] + pair["diffraction_db"]
    duct_db = pair[f"{prefix}ducting_db"] or math.inf
    # On a short path the loss lies between the two, and counts for the nearer.
    return "ducting" if duct_db < plain_db and loss_db - duct_db < plain_db - loss_db else "diffraction"


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def total_of(site: Receiver, levels: Array, listed: int) -> dict[str, Any]:
    """A ReceiverTotal's row, but for its assumptions, from `Screened.levels`."""
    limit_dbw, (levels_dbw, short_db, _), is_known = site.max_interference_dbw, levels, levels[2] > 0
    total_dbw, worst_db = _sum_dbw(levels_dbw), np.fmin(limit_dbw - levels_dbw, short_db)
    known_db = min(limit_dbw - _sum_dbw(levels_dbw[is_known]), worst_db[is_known].min(initial=np.inf))
    return {
        "site_id": site.id,
        "verdict": verdict_of(min(limit_dbw - total_dbw, worst_db.min()), known_db),
        "stations": listed,
        "interference_dbw": total_dbw,
        "max_interference_dbw": limit_dbw,
        "margin_db": limit_dbw - total_dbw,
        "short_term_margin_db": _number(short_db.min()),
    }


def screen_receiver(
    site: Receiver,
    stations: Sources,
    terrain: Terrain,
    cover: Cover,
    options: ModelOptions,
    listed_db: float = LISTED_DB,
    origin: Origin | None = None,
    frequency_ghz: float | None = None,
) -> Screened:
    """Pairs are listed down to `listed_db` under a limit. A site that lies off the terrain needs its `origin`.

    `frequency_ghz` is that of the losses, by default the site's.
    """
    tuned = site.model_copy(update={"frequency_ghz": frequency_ghz}) if frequency_ghz else site
    limit_dbw, origin = site.max_interference_dbw, origin or site_origin(site, terrain)
    model, reception = path_model(tuned, options, origin.terrain, cover), reception_of(site, origin, options)
    site_ground_m = origin.altitude_m - site.antenna_height_m
    highest_m = max(np.fmax(stations.ground_m, stations.surveyed_m).max(), origin.altitude_m) + stations.height_m.max()
    relief = Relief(origin.altitude_m, min(geodesy.LOWEST_LAND_M, origin.altitude_m), highest_m)

    # Farther out, all the stations together stay under the listing level, even in the main beam.
    allowance_db = stations.most_eirp_dbw + 10 * np.log10(len(stations.ids)) + site.gain_dbi - limit_dbw + listed_db
    table_db = model.deciding_db(model.bound(_TABLE_KM, relief)) + options.extra_loss_db
    which = stations.near(site, 1.02 * np.interp(allowance_db, table_db, _TABLE_KM))
    overlap_mhz = site.heard_mhz(stations.centre_mhz[which], stations.occupied_mhz[which])
    near_misses = stations.may_overlap(which[overlap_mhz == 0], site)
    which, overlap_mhz = which[overlap_mhz > 0], overlap_mhz[overlap_mhz > 0]
    if not len(which):
        return Screened([], None, set(), near_misses)

    azimuths_deg, distances_km = geodesy.bearing(site.lon, site.lat, stations.lon[which], stations.lat[which])
    # A station on the site's own mast has no direction, so it gets the main beam.
    azimuths_deg = np.where(distances_km < 0.001, site.azimuth_deg or 0.0, azimuths_deg)
    distances_km = np.maximum(distances_km, 0.001)
    ground_m = np.full(len(which), site_ground_m) if terrain.is_smooth else stations.ground_m[which]
    altitudes_m = np.fmax(ground_m, stations.surveyed_m[which]) + stations.height_m[which]
    least, slopes = model.bound(distances_km, relief), (origin.altitude_m - altitudes_m) / (1000 * distances_km)
    budget = link_budget(
        site,
        options,
        receiver_gain_dbi=reception.most_gain_dbi(azimuths_deg),
        power_dbw=stations.power_dbw[which],
        bandwidth_mhz=stations.bandwidth_mhz[which],
        heard_mhz=overlap_mhz,
        terminal_gain_dbi=stations.gain_dbi(which, site, slopes, np.full(len(which), not terrain.is_smooth)),
        path_loss_db=model.deciding_db(least),
    )

    # Trace the strongest. The rest count at a level that no terrain could exceed.
    most_db = budget.excess_db
    traced = np.argsort(-most_db, kind="stable")[: int((most_db >= -listed_db).sum()) + _SPARE_PATHS]

    def gains_dbi(
        own: Array, site_slope: Array, terminal_slope: Array, is_open: Numbers = False
    ) -> tuple[Array, Array]:
        """The receiver's and the stations', on some of the traced paths."""
        own, is_open = traced[own], np.full(len(site_slope), is_open)
        heard_dbi = np.asarray(reception.gain_dbi(azimuths_deg[own], site_slope))
        if is_open.any():
            heard_dbi = np.where(is_open, reception.open_gain_dbi(azimuths_deg[own], site_slope), heard_dbi)
        return heard_dbi, stations.gain_dbi(which[own], site, terminal_slope, is_open, is_3d=reception.is_3d)

    void_uses = terrain.store.void_uses
    ends = azimuths_deg[traced], distances_km[traced], ground_m[traced], altitudes_m[traced]
    paths = paths_to(model, origin, *ends, gains=lambda *path: np.add(*gains_dbi(*path)))
    losses_db, is_known = least.as_table(), np.zeros(len(which), dtype=bool)
    losses_db[:, traced] = model.raised_to(paths.terms, Terms(*losses_db[:, traced])).as_table()
    terms, is_known[traced] = Terms(*losses_db), paths.complete
    budget = budget._replace(path_loss_db=terms.path_loss_db)
    budget.receiver_gain_dbi[traced], budget.terminal_gain_dbi[traced] = gains_dbi(
        np.arange(len(traced)), paths.site_slope, paths.terminal_slope, ~paths.complete
    )
    levels_dbw = budget.interference_dbw
    short_db = (
        short_term_limit_dbw(site, options) - budget._replace(path_loss_db=terms.short_term_loss_db).interference_dbw
    )
    worst_db = np.fmin(limit_dbw - levels_dbw, short_db)

    columns = budget._asdict() | terms._asdict() | {"distance_km": distances_km, "short_term_margin_db": short_db}
    columns |= {"interference_dbw": levels_dbw, "margin_db": limit_dbw - levels_dbw}
    columns = {name: np.broadcast_to(values, len(which)) for name, values in columns.items() if name in PAIR_FIELDS}
    # Not a pair's fields, but what a search for another pointing starts from
    columns["site_slope"], columns["terminal_slope"] = left = np.full((2, len(which)), np.nan)
    left[:, traced] = paths.site_slope, paths.terminal_slope
    own = [*of_antenna(site), *reception.assumptions(), *assumed.of_ground(site, terrain, site_ground_m)]
    shared, pairs = (
        as_text(
            [*own, *model.assumptions(), *assumed.of_terrain(terrain, used_voids=terrain.store.void_uses > void_uses)]
        ),
        [],
    )
    for i in np.flatnonzero(worst_db <= listed_db):
        pair: dict[str, Any] = {name: _number(values[i]) for name, values in columns.items()}
        pairs.append(
            pair
            | {"station_id": stations.ids[which[i]], "site_id": site.id, "mechanism": _mechanism(pair, is_known[i])}
            | {"verdict": verdict_of(worst_db[i], worst_db[i] if is_known[i] else 0)}
            | {"assumptions": "\n".join([*map(str, stations.assumptions(which[i], ground_m[i])), shared])}
            | {"geometry": line_between(stations.lon[which[i]], stations.lat[which[i]], site.lon, site.lat)}
        )
    levels = np.array(np.broadcast_arrays(levels_dbw, short_db, is_known))
    receiver = total_of(site, levels, len(pairs))
    receiver["assumptions"] = "\n".join([*map(str, stations.shared_assumptions(which)), shared])
    doubtful = receiver["verdict"] == "unassessed" or any(pair["verdict"] == "unassessed" for pair in pairs)
    return Screened(
        pairs,
        receiver | {"geometry": shapely.Point(site.lon, site.lat)},
        paths.missing_tiles if doubtful else set(),
        near_misses,
        levels,
    )
