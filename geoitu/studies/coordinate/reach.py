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
# Sites whose altitudes round up to the same multiple of this share one bound on their loss.
_ALTITUDE_STEP_M = 500.0
_BY_AZIMUTH = AirOptions(discrimination="azimuth")


def on_channel(station: Site, sites: Sequence[Kind]) -> list[Kind]:
    """The sites whose channel overlaps the station's, or may overlap it since its width is not given."""
    centres_mhz = 1000 * column_of(sites, "frequency_ghz")
    widths_mhz = np.array([likely_mhz(site) for site in sites])
    shared_mhz = sf1719.overlap_mhz(centres_mhz, widths_mhz, 1000 * station.frequency_ghz, likely_mhz(station))
    return list(compress(sites, shared_mhz))


class Reach:
    """Finds the sites in reach of a station's antenna: those that some terrain could bring within 20 dB of a limit."""

    def __init__(self, antenna: EarthReceiver, terrain: Terrain, cover: Cover, options: ScreenOptions) -> None:
        self._antenna = antenna
        self._terrain = terrain
        self._cover = cover
        self._options = options
        self._origin = site_origin(antenna, terrain)
        self._model_at = cache(self._model)
        self._ground_m = self._origin.altitude_m - antenna.antenna_height_m
        self._highest_unknown_m = min(self._ground_m + UNKNOWN_RISE_M, HIGHEST_LAND_M)

    def _model(self, frequency_ghz: float) -> PathModel:
        antenna = self._antenna.model_copy(update={"frequency_ghz": frequency_ghz})
        return path_model(antenna, self._options, self._origin.terrain, self._cover)

    def _least_loss_db(
        self, distances_km: Array, frequencies_ghz: Array, altitudes_m: Array, allowances_db: Array
    ) -> Array:
        """The least loss over any terrain to antennas at these altitudes, for comparing with the long-term limit.

        `allowances_db` is how far each short-term limit lies over the long-term one.
        """
        # Sites are grouped by frequency, rounded down, and by altitude, rounded up. Both can only lower the loss.
        rounded_ghz = np.maximum(np.floor(10 * frequencies_ghz), 1) / 10
        rounded_m = _ALTITUDE_STEP_M * np.ceil(altitudes_m / _ALTITUDE_STEP_M)
        groups, group_of_site = np.unique(np.column_stack([rounded_ghz, rounded_m]), axis=0, return_inverse=True)
        station_m = self._origin.altitude_m
        least_db = np.empty(len(distances_km))
        for group, (frequency_ghz, altitude_m) in enumerate(groups.tolist()):
            members = group_of_site.ravel() == group
            relief = Relief(station_m, min(LOWEST_LAND_M, station_m), max(altitude_m, station_m))
            terms = self._model_at(frequency_ghz).bound(distances_km[members], relief)
            least_db[members] = np.fmin(terms.path_loss_db, terms.short_term_loss_db + allowances_db[members])
        return least_db + self._options.extra_loss_db

    def _grounds_m(self, sites: Sequence[Equipped]) -> Array:
        """The height of the ground under each site, or the highest that it may be where it is unknown."""
        terrain, surveyed_m = self._terrain, column_of(sites, "ground_elevation_m")
        if terrain.is_smooth:
            return np.asarray(np.fmax(surveyed_m, self._ground_m))
        # Tiles are not downloaded only to learn that they do not matter.
        local = terrain.without_downloads
        ground_m = np.fmax(surveyed_m, footing_m(local, column_of(sites, "lon"), column_of(sites, "lat")))
        return np.where(np.isnan(ground_m), HIGHEST_LAND_M if terrain.is_fetched else self._highest_unknown_m, ground_m)

    def _most_site_gain_dbi(self, site: Equipped, toward_station_deg: float, distance_km: float) -> float:
        """The most gain that a site can have toward the station."""
        if isinstance(site, EarthReceiver) or distance_km < 0.01:
            return float(site.gain_dbi)
        return float(Reception(site, self._origin, _BY_AZIMUTH).most_gain_dbi(np.array([toward_station_deg]))[0])

    def _indices_in_reach(
        self, sites: Sequence[Equipped], excess_db: Array, allowances_db: Array, frequencies_ghz: Array
    ) -> list[int]:
        """Sift the sites in three steps, each of which costs more for a site than the one before.

        `excess_db` is each level over the long-term limit, without the two antennas' gains and the path loss.
        """
        station = self._antenna
        lons, lats = column_of(sites, "lon"), column_of(sites, "lat")
        heights_m = column_of(sites, "antenna_height_m")
        peaks_dbi = column_of(sites, "gain_dbi")
        azimuths_deg, distances_km = np.atleast_1d(*geodesy.bearing(station.lon, station.lat, lons, lats))
        distances_km = np.maximum(distances_km, 0.001)
        steepest = (HIGHEST_LAND_M + heights_m - LOWEST_LAND_M) / (1000 * distances_km)
        station_dbi = EarthReception(station, self._origin, self._options).most_gain_dbi(azimuths_deg, steepest)
        excess_db = excess_db + station_dbi

        # 1. Each site stands on the highest land on Earth, and points at the station.
        loss_db = self._least_loss_db(distances_km, frequencies_ghz, HIGHEST_LAND_M + heights_m, allowances_db)
        near = np.flatnonzero(excess_db + peaks_dbi - loss_db >= -LISTED_DB)
        if not len(near):
            return []

        # 2. It stands on its real ground.
        altitudes_m = self._grounds_m([sites[i] for i in near.tolist()]) + heights_m[near]
        loss_db = self._least_loss_db(distances_km[near], frequencies_ghz[near], altitudes_m, allowances_db[near])
        needed_gains_dbi = -(excess_db[near] - loss_db + LISTED_DB)

        # 3. It points where it really does.
        back_deg = np.atleast_1d(geodesy.bearing(lons[near], lats[near], station.lon, station.lat)[0])
        return [
            i
            for i, needed_dbi, toward_deg in zip(near.tolist(), needed_gains_dbi, back_deg, strict=True)
            if peaks_dbi[i] >= needed_dbi
            and self._most_site_gain_dbi(sites[i], toward_deg, distances_km[i]) >= needed_dbi
        ]

    def receivers(self, station: EarthStation, sites: Sequence[Receiver]) -> list[Receiver]:
        """The receivers that the station could interfere with."""
        limits_dbw = column_of(sites, "max_interference_dbw")
        allowances_db = np.array([short_term_limit_dbw(site, self._options) for site in sites]) - limits_dbw
        excess_db = np.array([station.input_dbw(site.bandwidth_mhz) for site in sites]) - limits_dbw
        frequencies_ghz = column_of(sites, "frequency_ghz")
        return [sites[i] for i in self._indices_in_reach(sites, excess_db, allowances_db, frequencies_ghz)]

    def transmitters(self, sites: Sequence[Equipped]) -> list[Equipped]:
        """The transmitters that could interfere with the station, judged at the lowest frequency of its band."""
        station = self._antenna
        limit_dbw = station.max_interference_dbw
        powers_dbw, widths_mhz = np.array([emission_of(site) for site in sites]).T
        excess_db = powers_dbw - sf1719.bandwidth_correction_db(widths_mhz, station.bandwidth_mhz) - limit_dbw
        allowances_db = np.full(len(sites), short_term_limit_dbw(station, self._options) - limit_dbw)
        frequencies_ghz = np.full(len(sites), station.band_ghz[0])
        return [sites[i] for i in self._indices_in_reach(sites, excess_db, allowances_db, frequencies_ghz)]

    def with_ground(self, sites: Sequence[Kind]) -> list[Kind]:
        """The sites, with the highest likely ground assumed for any whose height neither terrain nor register gives."""
        if not sites:
            return []
        lons, lats = column_of(sites, "lon"), column_of(sites, "lat")
        self._terrain.fetch(lons, lats)
        high_m = self._highest_unknown_m
        assumption = Assumption("ground_elevation_m", high_m, "The site lies off the terrain, so it may stand high.")
        return [
            site.model_copy(update={"ground_elevation_m": high_m, "assumed": (*site.assumed, assumption)})
            if np.isnan(ground_m) and site.ground_elevation_m is None
            else site
            for site, ground_m in zip(sites, np.atleast_1d(footing_m(self._terrain, lons, lats)), strict=True)
        ]


def receivers_in_reach(
    station: EarthStation, sites: Sequence[Receiver], terrain: Terrain, cover: Cover, options: ScreenOptions
) -> list[Receiver]:
    reach = Reach(radiator_of(station), terrain, cover, options)
    sharing = on_channel(station, sites)
    return reach.with_ground(reach.receivers(station, sharing)) if sharing else []


def transmitters_in_reach(
    station: EarthReceiver, sites: Sequence[Equipped], terrain: Terrain, cover: Cover, options: ScreenOptions
) -> list[Equipped]:
    reach = Reach(station, terrain, cover, options)
    sharing = on_channel(station, sites)
    return reach.with_ground(reach.transmitters(sharing)) if sharing else []
