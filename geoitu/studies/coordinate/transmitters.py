"""Fixed transmitters as sources."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from geoitu._arrays import Array
from geoitu.options.models import AirOptions
from geoitu.propagation.rays import Origin
from geoitu.propagation.reception import Reception
from geoitu.stations.assumed import of_antenna
from geoitu.stations.assumption import Assumption
from geoitu.stations.site import Equipped, Site, column_of
from geoitu.studies.screen.sources import Sources, likely_mhz
from geoitu.terrain import geodesy
from geoitu.terrain.model import Terrain


def emission_of(site: Equipped) -> tuple[float, float]:
    """The power into its antenna in dBW, and the width in MHz over which that gives its greatest density."""
    density_dbw_mhz = site.eirp_density_dbw_mhz
    if density_dbw_mhz is None:  # then it has a total, which may all lie in one MHz
        given_mhz = None if site.is_filled_in("bandwidth_mhz") else site.bandwidth_mhz
        return (site.eirp_dbw or 0.0) - site.gain_dbi, given_mhz or 1.0
    if site.eirp_dbw is None:
        eirp_dbw = density_dbw_mhz + 10 * math.log10(max(likely_mhz(site), 1))
    else:
        eirp_dbw = max(site.eirp_dbw, density_dbw_mhz)
    width_mhz = min(10 ** ((eirp_dbw - density_dbw_mhz) / 10), likely_mhz(site))
    return eirp_dbw - site.gain_dbi, width_mhz


def transmitter_assumptions(site: Equipped) -> Iterator[Assumption]:
    yield from (item for item in of_antenna(site) if item.name != "noise_figure_db")
    if likely_mhz(site) > site.occupied_mhz:
        yield Assumption("bandwidth_mhz", likely_mhz(site), "Not given, so its channel is taken to be wide.", True)
    if site.atpc_range_db:
        yield Assumption("atpc_range_db", 0, "The transmitter has its clear-sky power. In a fade it has more.")


class Transmitters(Sources):
    """Fixed transmitters as arrays. One that lies off the terrain stands on its `ground_elevation_m`."""

    def __init__(self, sites: Sequence[Equipped], terrain: Terrain, options: AirOptions) -> None:
        super().__init__(sites, terrain, [tuple(transmitter_assumptions(site)) for site in sites])
        self.ground_m = np.where(np.isnan(self.ground_m), self.surveyed_m, self.ground_m)
        self.power_dbw, self.bandwidth_mhz = np.array([emission_of(site) for site in sites]).T
        self.occupied_mhz = self._likely_mhz
        self.most_eirp_dbw = float((self.power_dbw + column_of(sites, "gain_dbi")).max())
        altitudes_m = np.fmax(self.ground_m, self.surveyed_m) + self.height_m
        self._antennas = [
            Reception(site, Origin(terrain.uncoarsened, site.lon, site.lat, altitude_m), options)
            for site, altitude_m in zip(sites, altitudes_m, strict=True)
        ]

    def assumptions(self, index: int, ground_m: float) -> Iterator[Assumption]:
        # A case lists them with the earth station's own, many of which have the same names.
        for assumption in super().assumptions(index, ground_m):
            yield replace(assumption, reason=f"Of the link. {assumption.reason}")

    def gain_dbi(self, which: Array, site: Site, slopes: Array, is_open: Array, *, is_3d: bool = False) -> Array:
        azimuths_deg, distances_km = np.atleast_1d(
            *geodesy.bearing(self.lon[which], self.lat[which], site.lon, site.lat)
        )
        gains_dbi = np.empty(len(which))
        for i, index in enumerate(which):
            antenna, toward_deg = self._antennas[index], azimuths_deg[i : i + 1]
            if distances_km[i] < 0.001:  # on the station's own mast, so in no direction
                toward_deg = np.arange(0, 360, 0.05)
            gains_dbi[i] = np.max(
                antenna.most_gain_dbi(toward_deg) if is_open[i] else antenna.gain_dbi(toward_deg, slopes[i])
            )
        return gains_dbi
