"""The sites of a large register that could matter to a station, found without tracing a path."""

from collections.abc import Sequence
from functools import cache
from itertools import compress
from typing import TypeVar

import numpy as np

from geoitu._arrays import Array
from geoitu.itu import sf1719
from geoitu.options.models import AirOptions, ScreenOptions
from geoitu.propagation.budget import path_model, short_term_limit_dbw
from geoitu.propagation.ground import footing_m, site_origin
from geoitu.propagation.model import PathModel, Relief
from geoitu.propagation.reception import EarthReception, Reception
from geoitu.stations.applicant import radiator_of
from geoitu.stations.assumption import Assumption
from geoitu.stations.earth_receiver import EarthReceiver
from geoitu.stations.earth_station import EarthStation
from geoitu.stations.site import Equipped, Receiver, Site, column_of
from geoitu.studies.coordinate.transmitters import emission_of
from geoitu.studies.screen.receiver import LISTED_DB
from geoitu.studies.screen.sources import likely_mhz
from geoitu.terrain import geodesy
from geoitu.terrain.cover import Cover
from geoitu.terrain.geodesy import HIGHEST_LAND_M, LOWEST_LAND_M, UNKNOWN_RISE_M
from geoitu.terrain.model import Terrain

Kind = TypeVar("Kind", bound=Site)
_TOP_STEP_M = 500.0


def on_channel(station: Site, sites: Sequence[Kind]) -> list[Kind]:
    """With those that may be, since their width is not given."""
    widths_mhz = np.array([likely_mhz(site) for site in sites])
    own = 1000 * station.frequency_ghz, likely_mhz(station)
    shared_mhz = sf1719.overlap_mhz(1000 * column_of(sites, "frequency_ghz"), widths_mhz, *own)
    return list(compress(sites, shared_mhz))


class Reach:
    """Round a station's one antenna. A site is in reach if some terrain could bring it within 20 dB of a limit."""

    def __init__(self, antenna: EarthReceiver, terrain: Terrain, cover: Cover, options: ScreenOptions) -> None:
        self._antenna, self._terrain, self._cover, self._options = antenna, terrain, cover, options
        self._origin, self._model_at = site_origin(antenna, terrain), cache(self._model)
        self._ground_m = self._origin.altitude_m - antenna.antenna_height_m
        self.unknown_m = min(self._ground_m + UNKNOWN_RISE_M, HIGHEST_LAND_M)

    def _model(self, frequency_ghz: float) -> PathModel:
        antenna = self._antenna.model_copy(update={"frequency_ghz": frequency_ghz})
        return path_model(antenna, self._options, self._origin.terrain, self._cover)

    def _least_db(self, distances_km: Array, frequencies_ghz: Array, tops_m: Array, allowances_db: Array) -> Array:
        """Sites of like frequency and altitude share a bound."""
        kinds = np.column_stack(
            [np.maximum(np.floor(10 * frequencies_ghz), 1) / 10, _TOP_STEP_M * np.ceil(tops_m / _TOP_STEP_M)]
        )
        altitude_m, least_db = self._origin.altitude_m, np.empty(len(distances_km))
        kinds, kind_of = np.unique(kinds, axis=0, return_inverse=True)
        for kind, (frequency_ghz, top_m) in enumerate(kinds.tolist()):
            relief = Relief(altitude_m, min(LOWEST_LAND_M, altitude_m), max(top_m, altitude_m))
            terms = self._model_at(frequency_ghz).bound(distances_km[own := kind_of.ravel() == kind], relief)
            least_db[own] = np.fmin(terms.path_loss_db, terms.short_term_loss_db + allowances_db[own])
        return least_db + self._options.extra_loss_db

    def _grounds_m(self, sites: Sequence[Equipped]) -> Array:
        """Tiles are not downloaded only to learn that they do not matter."""
        terrain, surveyed_m = self._terrain, column_of(sites, "ground_elevation_m")
        if terrain.is_smooth:
            return np.asarray(np.fmax(surveyed_m, self._ground_m))
        local = terrain.without_downloads
        ground_m = np.fmax(surveyed_m, footing_m(local, column_of(sites, "lon"), column_of(sites, "lat")))
        return np.where(np.isnan(ground_m), HIGHEST_LAND_M if terrain.is_fetched else self.unknown_m, ground_m)

    def _among(
        self, sites: Sequence[Equipped], over_db: Array, allowances_db: Array, frequencies_ghz: Array
    ) -> list[int]:
        """`over_db` is the level over the long-term limit, before both gains and the path."""
        station, lons, lats = self._antenna, column_of(sites, "lon"), column_of(sites, "lat")
        azimuths_deg, distances_km = np.atleast_1d(*geodesy.bearing(station.lon, station.lat, lons, lats))
        distances_km, heights_m = np.maximum(distances_km, 0.001), column_of(sites, "antenna_height_m")
        steepest = (HIGHEST_LAND_M + heights_m - LOWEST_LAND_M) / (1000 * distances_km)
        over_db = over_db + EarthReception(station, self._origin, self._options).most_gain_dbi(azimuths_deg, steepest)
        peaks_dbi, paths = column_of(sites, "gain_dbi"), (distances_km, frequencies_ghz)
        near = np.flatnonzero(
            over_db + peaks_dbi - self._least_db(*paths, HIGHEST_LAND_M + heights_m, allowances_db) >= -LISTED_DB
        )
        if not len(near):
            return []
        tops_m = self._grounds_m([sites[i] for i in near.tolist()]) + heights_m[near]
        over_db = over_db[near] - self._least_db(distances_km[near], frequencies_ghz[near], tops_m, allowances_db[near])
        back_deg, plain = (
            np.atleast_1d(geodesy.bearing(lons[near], lats[near], station.lon, station.lat)[0]),
            AirOptions(),
        )

        def gain_dbi(i: int, toward_deg: float) -> float:
            if isinstance(sites[i], EarthReceiver) or distances_km[i] < 0.01:
                return float(peaks_dbi[i])
            return float(Reception(sites[i], self._origin, plain).most_gain_dbi(np.array([toward_deg]))[0])

        return [
            i
            for i, own_db, toward_deg in zip(near.tolist(), over_db + LISTED_DB, back_deg, strict=True)
            if own_db + peaks_dbi[i] >= 0 and own_db + gain_dbi(i, toward_deg) >= 0
        ]

    def receivers(self, station: EarthStation, sites: Sequence[Receiver]) -> list[Receiver]:
        limits_dbw = column_of(sites, "max_interference_dbw")
        allowances_db = np.array([short_term_limit_dbw(site, self._options) for site in sites]) - limits_dbw
        over_db = np.array([station.input_dbw(site.bandwidth_mhz) for site in sites]) - limits_dbw
        return [sites[i] for i in self._among(sites, over_db, allowances_db, column_of(sites, "frequency_ghz"))]

    def transmitters(self, sites: Sequence[Equipped]) -> list[Equipped]:
        station, (powers_dbw, widths_mhz) = self._antenna, np.array([emission_of(site) for site in sites]).T
        over_db = (
            powers_dbw
            - sf1719.bandwidth_correction_db(widths_mhz, station.bandwidth_mhz)
            - station.max_interference_dbw
        )
        allowance_db = short_term_limit_dbw(station, self._options) - station.max_interference_dbw
        alike = (np.full(len(sites), value) for value in (allowance_db, station.band_ghz[0]))
        return [sites[i] for i in self._among(sites, over_db, *alike)]

    def placed(self, sites: Sequence[Kind]) -> list[Kind]:
        """Each that has no ground, in the terrain or its row, is given the highest likely."""
        if not sites:
            return []
        lons, lats = column_of(sites, "lon"), column_of(sites, "lat")
        self._terrain.fetch(lons, lats)
        high = Assumption("ground_elevation_m", self.unknown_m, "The site lies off the terrain, so it may stand high.")
        return [
            site.model_copy(update={"ground_elevation_m": self.unknown_m, "assumed": (*site.assumed, high)})
            if np.isnan(ground_m) and site.ground_elevation_m is None
            else site
            for site, ground_m in zip(sites, np.atleast_1d(footing_m(self._terrain, lons, lats)), strict=True)
        ]


def receivers_in_reach(
    station: EarthStation, sites: Sequence[Receiver], terrain: Terrain, cover: Cover, options: ScreenOptions
) -> list[Receiver]:
    reach, sites = Reach(radiator_of(station), terrain, cover, options), on_channel(station, sites)
    return reach.placed(reach.receivers(station, sites)) if sites else []


def transmitters_in_reach(
    station: EarthReceiver, sites: Sequence[Equipped], terrain: Terrain, cover: Cover, options: ScreenOptions
) -> list[Equipped]:
    reach, sites = Reach(station, terrain, cover, options), on_channel(station, sites)
    return reach.placed(reach.transmitters(sites)) if sites else []
