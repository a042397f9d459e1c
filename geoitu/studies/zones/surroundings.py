"""A terminal anywhere round one site: how far over the limit it is, and how far away that can be."""

from typing import NamedTuple

import numpy as np

from geoitu._arrays import Array, Numbers
from geoitu._limits import LIMITS
from geoitu.options.zones import ZoneOptions
from geoitu.propagation import pointing
from geoitu.propagation.budget import LinkBudget, link_budget, path_model
from geoitu.propagation.ground import standing_m
from geoitu.propagation.model import Relief, Terms
from geoitu.stations.site import Receiver
from geoitu.stations.terminal import Terminal
from geoitu.terrain import geodesy
from geoitu.terrain.geodesy import HIGHEST_LAND_M, LOWEST_LAND_M
from geoitu.terrain.model import Terrain

FARTHEST_KM = LIMITS["max_distance_km"][1]
# A radial runs a little beyond the reach, so that the contour has a point under the limit to close on.
OVERRUN = 1.03
_TABLE_KM = np.geomspace(0.001, 1.05 * FARTHEST_KM, 1000)
# A geostationary satellite moves in a traveller's sky by at most 1.18 times the arc travelled.
_SKY_DEG_PER_KM = 1.2 / geodesy.KM_PER_DEG


class Zoning(NamedTuple):
    """What the zones of all sites share."""

    terminal: Terminal
    options: ZoneOptions
    terrain: Terrain


class Surroundings:
    def __init__(self, site: Receiver, zoning: Zoning) -> None:
        self.site, (self.terminal, self.options, terrain) = site, zoning
        self.terrain, self.model = terrain.levelled(site.ground_elevation_m), path_model(site, self.options)
        ground_m = standing_m(terrain, site.lon, site.lat, site.ground_elevation_m, f"site {site.id!r}")
        self.altitude_m = ground_m + site.antenna_height_m
        self._lowest_m = ground_m if terrain.is_smooth else min(LOWEST_LAND_M, ground_m)

    def budget(self, azimuths_deg: Array) -> LinkBudget:
        """On the receiver's own channel, before the terminal's gain and the path."""
        return link_budget(
            self.site,
            self.options,
            azimuths_deg,
            power_dbw=self.terminal.power_dbw,
            bandwidth_mhz=self.terminal.bandwidth_mhz,
            heard_mhz=self.site.bandwidth_mhz,
        )

    def allowance_db(self, azimuths_deg: Array) -> Numbers:
        """The path loss, less the terminal's gain, at which interference equals the limit."""
        return self.budget(azimuths_deg).excess_db

    def least_loss(self, distances_km: Array) -> Terms:
        """What the path costs even a terminal on the highest land, across the lowest."""
        is_smooth = self.terrain.is_smooth
        terminal_m = self.options.terminal_height_m + (self._lowest_m if is_smooth else HIGHEST_LAND_M)
        return self.model.bound(distances_km, Relief(self.altitude_m, self._lowest_m, terminal_m, is_smooth))

    def _beam(self, satellite_lon_deg: float, azimuths_deg: Array, distances_km: Array) -> tuple[Numbers, Numbers]:
        lons, lats, back_deg = geodesy.travel(self.site.lon, self.site.lat, azimuths_deg[:, None], distances_km)
        azimuth_deg, elevation_deg = pointing.satellite_pointing_deg(lons, lats, satellite_lon_deg)
        return pointing.beam_components(azimuth_deg - back_deg, elevation_deg)

    def terminal_gain_dbi(self, azimuths_deg: Array, distances_km: Array, ground_m: Array) -> Numbers:
        """Toward the site, from each point of each radial."""
        if self.options.satellite_lon_deg is None:
            return self.terminal.horizon_gain_dbi
        # The beam's direction changes slowly, so it is found every 50 km and interpolated.
        before, share = np.divmod(distances_km / 50, 1)
        knots = before.astype(int)
        toward, up = (
            part[:, knots] * (1 - share) + part[:, knots + 1] * share
            for part in self._beam(self.options.satellite_lon_deg, azimuths_deg, 50.0 * np.arange(knots[-1] + 2))
        )
        terminal_m = np.nan_to_num(ground_m, nan=self._lowest_m) + self.options.terminal_height_m
        off_axis_deg = pointing.terminal_off_axis_deg(
            (toward, up), self.altitude_m - terminal_m, np.maximum(distances_km, 1e-6)
        )
        return self.terminal.off_axis_gain_dbi(off_axis_deg)

    def reach_km(self, azimuths_deg: Array, allowance_db: Array) -> Array:
        """Beyond this, no terrain can put a terminal over the limit."""
        loss_db = self.least_loss(_TABLE_KM).path_loss_db
        terminal = self.terminal
        if self.options.satellite_lon_deg is None:
            return np.asarray(np.interp(allowance_db + terminal.horizon_gain_dbi, loss_db, _TABLE_KM))

        # Bound the terminal's gain in each degree of azimuth, allowing for all that can turn its beam.
        toward, _ = self._beam(self.options.satellite_lon_deg, np.arange(360) + 0.5, np.array([0.001]))
        uphill_deg = np.degrees(np.arctan2(self.altitude_m - self._lowest_m, 1000 * _TABLE_KM))
        off_axis_deg = np.degrees(np.arccos(toward)) - 0.5 - _SKY_DEG_PER_KM * _TABLE_KM - uphill_deg
        net_db = loss_db - terminal.off_axis_gain_dbi(np.maximum(off_axis_deg, 0)) - 0.05
        net_db = np.minimum.accumulate(net_db[:, ::-1], axis=1)[:, ::-1]
        reach_km, degrees = np.empty(len(azimuths_deg)), np.floor(azimuths_deg).astype(int) % 360
        for degree in range(360):
            own = degrees == degree
            reach_km[own] = _TABLE_KM[np.searchsorted(net_db[degree, :-1], allowance_db[own])]
        return reach_km

    def radial_lengths_km(self, azimuths_deg: Array) -> Array:
        """How far ground is read along each azimuth."""
        reach_km = self.reach_km(azimuths_deg, self.allowance_db(azimuths_deg))
        return np.minimum(OVERRUN * reach_km, self.options.max_distance_km or FARTHEST_KM)

    def farthest_km(self) -> float:
        """A quick bound on the reach at every azimuth, with room for the radials to overrun it."""
        azimuths_deg = (self.site.azimuth_deg or 0.0) + np.arange(360.0)
        reach_km = 1.1 * self.reach_km(azimuths_deg, np.full(360, self.allowance_db(azimuths_deg).max())).max()
        return float(min(reach_km, self.options.max_distance_km or np.inf))
