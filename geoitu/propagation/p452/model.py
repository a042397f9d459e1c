"""P.452's clear-air loss between one site and its surroundings."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from geoitu._arrays import Array, Numbers
from geoitu.itu.p452 import formulas
from geoitu.options.models import AirOptions, ModelOptions
from geoitu.propagation import climate_maps
from geoitu.propagation.budget import short_term_limit_dbw
from geoitu.propagation.model import Gains, Profiles, Relief, Terms, Walk
from geoitu.propagation.p452 import sweep
from geoitu.propagation.p452.bounds import Air, least_loss_db
from geoitu.propagation.p452.refractivity import refractivity_at
from geoitu.stations.assumption import Assumption
from geoitu.stations.earth_receiver import Radiator
from geoitu.stations.site import Receiver, Site
from geoitu.terrain.cover import Cover
from geoitu.terrain.geodesy import HIGHEST_LAND_M, LOWEST_LAND_M
from geoitu.terrain.model import Terrain

_TABLE_KM = np.geomspace(1e-4, 3000, 600)
# For what the table's steps may miss
_SLACK_DB = 0.05


class Criterion(NamedTuple):
    """A percentage of time, and how far its limit lies over the long-term one."""

    percent: float
    allowance_db: float = 0.0


@lru_cache(maxsize=4096)
def _gas_db_km(frequency_ghz: float) -> tuple[float, float, float, float]:
    land, half, sea, dry = np.asarray(formulas.gas_db_km(frequency_ghz, np.array([7.5, 8.75, 10, 3]))).tolist()
    return land, half, sea, dry


def _most_heights_m(relief: Relief) -> tuple[float, float]:
    """The most effective heights of the site and the terminal, over the terrain's least-squares surface."""
    # That surface can end under the lowest ground, by a third of the ground's range.
    floor_m = relief.lowest_m - (0 if relief.is_level else (HIGHEST_LAND_M - relief.lowest_m) / 3)
    return float(relief.site_m - floor_m), float(relief.top_m - floor_m)


class P452:
    """A PathModel. The first criterion is the long-term one. The terminal transmits, unless the site does."""

    highest_ghz: ClassVar[float] = formulas.HIGHEST_GHZ

    def __init__(
        self,
        site: Site,
        options: AirOptions,
        criteria: Sequence[Criterion],
        terrain: Terrain,
        cover: Cover,
        *,
        site_transmits: bool = False,
    ) -> None:
        self._site, self._options, self._terrain, self._cover = site, options, terrain, cover
        self._percents, self._allowances_db = np.array(criteria, dtype=float).T.copy()
        self._refractivity = refractivity_at(site.lon, site.lat, options)
        given = options.gas_db_km
        self._air = Air(
            float(site.frequency_ghz),
            formulas.median_radius_km(self._refractivity.delta_n),
            self._refractivity.n0,
            _gas_db_km(site.frequency_ghz) if given is None else (given, given, given, given),
            float(site.lat),
            options.polarisation == "v",
            not cover.is_bare,
            site_transmits,
        )
        self._tables_db: dict[Relief, Array] = {}

    @classmethod
    def for_receiver(cls, receiver: Receiver, options: ModelOptions, terrain: Terrain, cover: Cover) -> Self:
        criteria = [Criterion(options.percent)]
        if options.has_short_term:
            allowance_db = short_term_limit_dbw(receiver, options) - receiver.max_interference_dbw
            criteria.append(Criterion(options.short_term_percent, allowance_db))
        return cls(receiver, options, criteria, terrain, cover, site_transmits=isinstance(receiver, Radiator))

    @staticmethod
    def fingerprint_inputs(options: AirOptions) -> dict[str, Any]:
        """A ΔN that is not given comes from P.453's maps if they are installed, and otherwise from the latitude."""
        return {"has_maps": options.delta_n is None and climate_maps.has_maps()}

    @property
    def earth_radius_km(self) -> float:
        return self._air.radius_km

    def _sweep(
        self, profiles: Profiles, relief: Relief, couplings_db: Numbers, ends_km: Array, enough_db: Numbers
    ) -> tuple[Array, Array, Array]:
        place, shape = (self._site.lon, self._site.lat), profiles.ground_m.shape
        return sweep.sweep(
            *profiles,
            *self._cover.along(self._terrain, place, profiles.azimuths_deg, profiles.distances_km, profiles.ground_m),
            self._air,
            self._percents,
            self._allowances_db,
            np.full(shape[0], couplings_db, dtype=float),
            float(relief.top_m),
            _most_heights_m(relief),
            ends_km,
            np.full((shape[0], 1), enough_db, dtype=float).ravel(),
        )

    def along(self, profiles: Profiles, relief: Relief, enough_db: Numbers, least_gains_dbi: Numbers) -> Walk:
        couplings_db = formulas.coupling_db(least_gains_dbi)
        at_points, first_unknown, _ = self._sweep(profiles, relief, couplings_db, np.empty(0), enough_db)
        return Walk(at_points[0], first_unknown, at_points[1], at_points[2])

    def to_ends(self, profiles: Profiles, lengths_km: Array, gains: Gains) -> tuple[Terms, Walk]:
        highest_m = HIGHEST_LAND_M + profiles.terminal_heights_m.max()
        relief = Relief(profiles.altitude_m, min(LOWEST_LAND_M, profiles.altitude_m), highest_m)
        at_points, first_unknown, at_ends_db = self._sweep(profiles, relief, 0.0, lengths_km, np.inf)
        _, site_slope, terminal_slope = at_points[:, np.arange(len(lengths_km)), profiles.counts - 1]
        at_ends_db = at_ends_db.T
        is_known = first_unknown == profiles.counts
        scatter_db = np.where(
            is_known, at_ends_db[sweep.SCATTER] + formulas.coupling_db(gains(site_slope, terminal_slope)), np.nan
        )
        duct_db = np.where(is_known & np.isfinite(at_ends_db[sweep.DUCTING]), at_ends_db[sweep.DUCTING], np.nan)
        total_db = np.vectorize(formulas.total_db)(np.nan_to_num(scatter_db, nan=np.inf), at_ends_db[sweep.OTHER])
        plain = self._plain(lengths_km)
        free_db, gas_db = (
            np.where(is_known, at_ends_db[term, 0], plain[term]) for term in (sweep.FREE_SPACE, sweep.GAS)
        )
        terms = self._terms(Terms(free_db, gas_db, at_ends_db[sweep.DIFFRACTION, 0]), total_db)
        terms = terms._replace(troposcatter_db=scatter_db[0], ducting_db=duct_db[0])
        if len(total_db) > 1:
            terms = terms._replace(short_term_troposcatter_db=scatter_db[1], short_term_ducting_db=duct_db[1])
        return terms, Walk(np.asarray(self.deciding_db(terms)), first_unknown, site_slope, terminal_slope)

    def _plain(self, distances_km: Array) -> Terms:
        """Free space, and gas over land."""
        free_db = formulas.free_space_db(np.maximum(distances_km, 1e-6), self._air.frequency_ghz)
        return Terms(free_db, self._air.gas_db_km[0] * distances_km, 0.0)

    def _terms(self, plain: Terms, totals_db: Sequence[Numbers] | Array) -> Terms:
        """`plain`, with the weather's share and the short-term loss, from the whole loss for each criterion."""
        weather_db = totals_db[0] - plain.free_space_db - plain.gas_db - plain.diffraction_db
        return plain._replace(weather_db=weather_db, short_term_loss_db=totals_db[1] if len(totals_db) > 1 else np.nan)

    def _table_db(self, relief: Relief) -> Array:
        """For each criterion, the least loss at each tabulated distance or beyond it."""
        over_low_m = np.maximum(np.array([relief.top_m, relief.site_m], dtype=float) - relief.lowest_m, 0)
        # A bank as high as an antenna may stand one step from it, which makes a duct easier to enter.
        spans = self._terrain.spans(self._site.lon, self._site.lat, 0)
        horizons_km = min([0.06, *(span.cell_km / 2 for span in spans)])
        if relief.is_level:
            horizons_km = max(0.9 * float(np.sqrt(0.002 * self._air.radius_km * over_low_m).sum()), horizons_km)
        ends = over_low_m[::-1].copy() if self._air.site_transmits else over_low_m, _most_heights_m(relief), horizons_km
        table_db = np.array([least_loss_db(_TABLE_KM, percent, self._air, *ends) for percent in self._percents])
        return np.asarray(np.minimum.accumulate(table_db[:, ::-1], axis=1)[:, ::-1] - _SLACK_DB)

    def bound(self, distances_km: Array, relief: Relief) -> Terms:
        if relief not in self._tables_db:
            self._tables_db[relief] = self._table_db(relief)
        places = np.log(np.maximum(distances_km, 1e-9)), np.log(_TABLE_KM)
        return self._terms(self._plain(distances_km), [np.interp(*places, row) for row in self._tables_db[relief]])

    def raised_to(self, terms: Terms, bound: Terms) -> Terms:
        return terms._replace(
            weather_db=terms.weather_db + np.maximum(bound.path_loss_db - terms.path_loss_db, 0),
            short_term_loss_db=np.maximum(terms.short_term_loss_db, bound.short_term_loss_db),
        )

    def deciding_db(self, terms: Terms) -> Numbers:
        return np.fmin(terms.path_loss_db, terms.short_term_loss_db + self._allowances_db[-1])

    def assumptions(self) -> Iterator[Assumption]:
        cover = self._cover
        yield from self._refractivity.assumptions
        if self._site.frequency_ghz > formulas.HIGHEST_GHZ:
            yield Assumption("model", "p452", f"P.452 ends at {formulas.HIGHEST_GHZ:g} GHz, and is taken beyond that.")
        if self._options.gas_db_km is None:
            yield Assumption("gas_db_km", "P.452", "Average air at sea level. Thinner or drier air reaches farther.")
        if cover.land is None:
            yield Assumption("land_cover", "bare", "No trees or buildings, beyond what the terrain holds.")
        else:
            reason = (
                "Clutter has its class's usual height, and is met at the terrain's steps. Patchy clutter beside an"
                " antenna can move a loss by 20 dB from one step to the next."
            )
            yield Assumption("land_cover_classes", cover.classes.name, reason)
        if cover.is_bare:
            yield Assumption(
                "climatic_zones", "inland", "All ground is inland. Over the sea, ducts reach much farther."
            )
        else:
            reason = "Where a raster has no data there is no clutter, with sea up to 1 m and coast up to 100 m."
            yield Assumption("missing_cover", "low ground is sea", reason)
        if cover.land and not cover.climate:
            yield Assumption("climatic_zones", "land cover", "Low or wide water is sea, and low land near it is coast.")
