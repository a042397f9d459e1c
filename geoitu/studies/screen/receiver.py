"""What all the stations do to one receiver."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from geoitu._arrays import Array
from geoitu.options.models import ModelOptions
from geoitu.propagation import assumed
from geoitu.propagation.budget import LinkBudget, link_budget, path_model, short_term_limit_dbw
from geoitu.propagation.ground import site_origin
from geoitu.propagation.model import PathModel, Relief, Terms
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

# A pair is listed if its margin is no more than this.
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
    """The sum of the powers."""
    return float(np.logaddexp.reduce(levels_dbw * (np.log(10) / 10)) * (10 / np.log(10)))


def verdict_of(margin_db: float, known_margin_db: float) -> str:
    """`margin_db` takes the worst of unknown ground, and `known_margin_db` counts only paths that are known."""
    if margin_db >= 0:
        return "pass"
    return "fail" if known_margin_db < 0 else "unassessed"


def worst_margin_db(row: Mapping[str, Any]) -> float:
    """The lesser of the long-term margin and any short-term one."""
    if row["short_term_margin_db"] is None:
        return float(row["margin_db"])
    return float(min(row["margin_db"], row["short_term_margin_db"]))


def _mechanism(pair: Mapping[str, Any], is_known: bool) -> str:
    """The mechanism that carries most of the signal, for the limit with less margin."""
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
    levels_dbw, short_term_margins_db, _ = levels
    is_known = levels[2] > 0
    limit_dbw = site.max_interference_dbw
    total_dbw = _sum_dbw(levels_dbw)
    worst_db = np.fmin(limit_dbw - levels_dbw, short_term_margins_db)
    known_db = min(limit_dbw - _sum_dbw(levels_dbw[is_known]), worst_db[is_known].min(initial=np.inf))
    return {
        "site_id": site.id,
        "verdict": verdict_of(min(limit_dbw - total_dbw, worst_db.min()), known_db),
        "stations": listed,
        "interference_dbw": total_dbw,
        "max_interference_dbw": limit_dbw,
        "margin_db": limit_dbw - total_dbw,
        "short_term_margin_db": _number(short_term_margins_db.min()),
    }


class _Ends(NamedTuple):
    """Where some stations are, seen from the receiver. `which` has their indices among all the sources."""

    which: Array
    azimuths_deg: Array
    distances_km: Array
    ground_m: Array
    altitudes_m: Array


class _Budgets(NamedTuple):
    """For each of some stations, its budget and what lies behind that. A slope is NaN if the path was not traced."""

    budget: LinkBudget
    terms: Terms
    is_known: Array
    site_slope: Array
    terminal_slope: Array
    missing_tiles: set[str]


class _Victim:
    """One receiver on its ground, with its antenna and its path model, facing all the stations."""

    def __init__(
        self, site: Receiver, origin: Origin, model: PathModel, stations: Sources, options: ModelOptions
    ) -> None:
        self.site = site
        self.origin = origin
        self.model = model
        self.stations = stations
        self.options = options
        self.reception = reception_of(site, origin, options)
        self.ground_m = origin.altitude_m - site.antenna_height_m
        highest_ground_m = max(np.fmax(stations.ground_m, stations.surveyed_m).max(), origin.altitude_m)
        lowest_m = min(geodesy.LOWEST_LAND_M, origin.altitude_m)
        self.relief = Relief(origin.altitude_m, lowest_m, highest_ground_m + stations.height_m.max())

    def stations_in_reach(self, listed_db: float) -> Array:
        """Their indices. Farther out, all stations together stay `listed_db` under the limit, even in the main beam."""
        site, stations = self.site, self.stations
        total_eirp_dbw = stations.most_eirp_dbw + 10 * np.log10(len(stations.ids))
        needed_loss_db = total_eirp_dbw + site.gain_dbi - site.max_interference_dbw + listed_db
        table_db = self.model.deciding_db(self.model.bound(_TABLE_KM, self.relief)) + self.options.extra_loss_db
        return stations.near(site, 1.02 * np.interp(needed_loss_db, table_db, _TABLE_KM))

    def ends_of(self, which: Array, is_smooth: bool) -> _Ends:
        site, stations = self.site, self.stations
        azimuths_deg, distances_km = geodesy.bearing(site.lon, site.lat, stations.lon[which], stations.lat[which])
        # A station on the site's own mast has no direction, so it gets the main beam.
        azimuths_deg = np.where(distances_km < 0.001, site.azimuth_deg or 0.0, azimuths_deg)
        ground_m = np.full(len(which), self.ground_m) if is_smooth else stations.ground_m[which]
        altitudes_m = np.fmax(ground_m, stations.surveyed_m[which]) + stations.height_m[which]
        return _Ends(which, azimuths_deg, np.maximum(distances_km, 0.001), ground_m, altitudes_m)

    def worst_budget(self, ends: _Ends, least: Terms, overlap_mhz: Array, is_smooth: bool) -> LinkBudget:
        """The budgets that no terrain could make worse: the least loss, and the most gain at both ends."""
        stations, which = self.stations, ends.which
        slopes = (self.origin.altitude_m - ends.altitudes_m) / (1000 * ends.distances_km)
        return link_budget(
            self.site,
            self.options,
            receiver_gain_dbi=self.reception.most_gain_dbi(ends.azimuths_deg),
            power_dbw=stations.power_dbw[which],
            bandwidth_mhz=stations.bandwidth_mhz[which],
            heard_mhz=overlap_mhz,
            terminal_gain_dbi=stations.gain_dbi(which, self.site, slopes, np.full(len(which), not is_smooth)),
            path_loss_db=self.model.deciding_db(least),
        )

    def _gains_dbi(
        self, ends: _Ends, rows: Array, site_slope: Array, terminal_slope: Array, is_open: Array
    ) -> tuple[Array, Array]:
        """The receiver's gains and the stations', for some rows of `ends`. An open path crosses unknown ground."""
        reception, azimuths_deg = self.reception, ends.azimuths_deg[rows]
        receiver_dbi = np.asarray(reception.gain_dbi(azimuths_deg, site_slope))
        if is_open.any():
            receiver_dbi = np.where(is_open, reception.open_gain_dbi(azimuths_deg, site_slope), receiver_dbi)
        station_dbi = self.stations.gain_dbi(
            ends.which[rows], self.site, terminal_slope, is_open, is_3d=reception.is_3d
        )
        return receiver_dbi, station_dbi

    def traced_budgets(self, ends: _Ends, least: Terms, worst: LinkBudget, listed_db: float) -> _Budgets:
        """Trace the strongest paths over the terrain. The rest keep their `worst` budget."""
        count = len(ends.which)
        most_excess_db = worst.excess_db
        listable = int((most_excess_db >= -listed_db).sum())
        traced = np.argsort(-most_excess_db, kind="stable")[: listable + _SPARE_PATHS]

        def both_gains_dbi(block: Array, site_slope: Array, terminal_slope: Array) -> Array:
            is_open = np.zeros(len(site_slope), dtype=bool)
            receiver_dbi, station_dbi = self._gains_dbi(ends, traced[block], site_slope, terminal_slope, is_open)
            return np.asarray(receiver_dbi + station_dbi)

        paths = paths_to(
            self.model,
            self.origin,
            ends.azimuths_deg[traced],
            ends.distances_km[traced],
            ends.ground_m[traced],
            ends.altitudes_m[traced],
            gains=both_gains_dbi,
        )
        losses_db = least.as_table()
        losses_db[:, traced] = self.model.raised_to(paths.terms, Terms(*losses_db[:, traced])).as_table()
        terms = Terms(*losses_db)
        budget = worst._replace(path_loss_db=terms.path_loss_db)
        budget.receiver_gain_dbi[traced], budget.terminal_gain_dbi[traced] = self._gains_dbi(
            ends, traced, paths.site_slope, paths.terminal_slope, is_open=~paths.complete
        )
        is_known = np.zeros(count, dtype=bool)
        is_known[traced] = paths.complete
        site_slope, terminal_slope = np.full((2, count), np.nan)
        site_slope[traced] = paths.site_slope
        terminal_slope[traced] = paths.terminal_slope
        return _Budgets(budget, terms, is_known, site_slope, terminal_slope, paths.missing_tiles)

    def assumptions(self, terrain: Terrain, void_uses_before: int) -> str:
        """Those that all its pairs share."""
        return as_text(
            [
                *of_antenna(self.site),
                *self.reception.assumptions(),
                *assumed.of_ground(self.site, terrain, self.ground_m),
                *self.model.assumptions(),
                *assumed.of_terrain(terrain, used_voids=terrain.store.void_uses > void_uses_before),
            ]
        )

    def pair_columns(self, ends: _Ends, budgets: _Budgets) -> dict[str, Array]:
        """The numbers of a `Pair`, with a value for each station."""
        budget, terms = budgets.budget, budgets.terms
        levels_dbw = budget.interference_dbw
        short_term_dbw = budget._replace(path_loss_db=terms.short_term_loss_db).interference_dbw
        values = budget._asdict() | terms._asdict()
        values |= {
            "distance_km": ends.distances_km,
            "short_term_margin_db": short_term_limit_dbw(self.site, self.options) - short_term_dbw,
            "interference_dbw": levels_dbw,
            "margin_db": self.site.max_interference_dbw - levels_dbw,
        }
        columns = {
            name: np.broadcast_to(value, len(ends.which)) for name, value in values.items() if name in PAIR_FIELDS
        }
        # The slopes are not a pair's fields, but the search for a better pointing starts from them.
        return columns | {"site_slope": budgets.site_slope, "terminal_slope": budgets.terminal_slope}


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
    """Find each station's level at one receiver, and their sum. Pairs are listed down to `listed_db` under a limit.

    A site that lies off the terrain needs its `origin`. `frequency_ghz` is that of the losses, by default the site's.
    """
    origin = origin or site_origin(site, terrain)
    tuned = site.model_copy(update={"frequency_ghz": frequency_ghz}) if frequency_ghz else site
    victim = _Victim(site, origin, path_model(tuned, options, origin.terrain, cover), stations, options)

    in_reach = victim.stations_in_reach(listed_db)
    overlap_mhz = site.heard_mhz(stations.centre_mhz[in_reach], stations.occupied_mhz[in_reach])
    near_misses = stations.may_overlap(in_reach[overlap_mhz == 0], site)
    on_channel = overlap_mhz > 0
    if not on_channel.any():
        return Screened([], None, set(), near_misses)

    ends = victim.ends_of(in_reach[on_channel], terrain.is_smooth)
    least = victim.model.bound(ends.distances_km, victim.relief)
    worst = victim.worst_budget(ends, least, overlap_mhz[on_channel], terrain.is_smooth)
    void_uses_before = terrain.store.void_uses
    budgets = victim.traced_budgets(ends, least, worst, listed_db)
    shared_assumptions = victim.assumptions(terrain, void_uses_before)

    columns = victim.pair_columns(ends, budgets)
    margins_db = np.fmin(columns["margin_db"], columns["short_term_margin_db"])
    pairs = []
    for row in np.flatnonzero(margins_db <= listed_db):
        index, is_known = ends.which[row], budgets.is_known[row]
        pair: dict[str, Any] = {name: _number(values[row]) for name, values in columns.items()}
        pair |= {
            "station_id": stations.ids[index],
            "site_id": site.id,
            "mechanism": _mechanism(pair, is_known),
            "verdict": verdict_of(margins_db[row], margins_db[row] if is_known else math.inf),
            "assumptions": "\n".join([*map(str, stations.assumptions(index, ends.ground_m[row])), shared_assumptions]),
            "geometry": line_between(stations.lon[index], stations.lat[index], site.lon, site.lat),
        }
        pairs.append(pair)

    levels = np.array([columns["interference_dbw"], columns["short_term_margin_db"], budgets.is_known])
    total = total_of(site, levels, len(pairs))
    total["assumptions"] = "\n".join([*map(str, stations.shared_assumptions(ends.which)), shared_assumptions])
    total["geometry"] = shapely.Point(site.lon, site.lat)
    is_in_doubt = any(row["verdict"] == "unassessed" for row in (total, *pairs))
    return Screened(pairs, total, budgets.missing_tiles if is_in_doubt else set(), near_misses, levels)
