"""One site's link budget: how far over its limit a terminal is, and how far away that can be."""

import numpy as np

from geoitu._arrays import Array, Numbers
from geoitu._limits import LIMITS
from geoitu.itu import sf1719
from geoitu.propagation import link
from geoitu.propagation.ground import standing_m
from geoitu.stations.site import Site
from geoitu.studies.zones.options import ZoneOptions
from geoitu.terrain import geodesy
from geoitu.terrain.geodesy import HIGHEST_LAND_M, LOWEST_LAND_M
from geoitu.terrain.model import Terrain

FARTHEST_KM = LIMITS["max_distance_km"][1]
# A radial runs a little beyond the reach, so that the contour has a point under the limit to close on.
OVERRUN = 1.03
_TABLE_KM = np.geomspace(0.001, 1.05 * FARTHEST_KM, 1000)
# A geostationary satellite moves in a traveller's sky by at most 1.18 times the arc travelled.
_SKY_DEG_PER_KM = 1.2 / geodesy.KM_PER_DEG


class Budget:
    def __init__(self, site: Site, options: ZoneOptions, terrain: Terrain) -> None:
        self.site, self.options = site, options
        self.terrain = terrain.levelled(site.ground_elevation_m)
        ground_m = standing_m(terrain, site.lon, site.lat, site.ground_elevation_m, f"site {site.id!r}")
        self.altitude_m = ground_m + site.antenna_height_m
        self._lowest_m = ground_m if terrain.is_smooth else min(LOWEST_LAND_M, ground_m)

    def allowance_db(self, azimuths_deg: Array) -> Numbers:
        """The path loss, less the terminal's gain, at which interference equals the limit."""
        site, terminal = self.site, self.options.terminal
        assert site.bandwidth_mhz is not None
        lossless_dbw = sf1719.interference_dbw(
            power_dbw=terminal.power_dbw,
            terminal_gain_dbi=0.0,
            path_loss_db=0.0,
            receiver_gain_dbi=site.antenna().gain_toward_dbi(azimuths_deg),
            bandwidth_correction_db=sf1719.bandwidth_correction_db(terminal.bandwidth_mhz, site.bandwidth_mhz),
        )
        return lossless_dbw - site.max_interference_dbw

    def open_path_db(self, distances_km: Array) -> Numbers:
        return self.options.propagation.open_path_db(np.maximum(distances_km, 1e-6), self.site.frequency_ghz)

    def least_diffraction_db(self, distances_km: Array) -> Array:
        """What the Earth's curvature costs even a terminal on the highest land, across the lowest."""
        is_smooth = self.terrain.is_smooth
        terminal_m = self.options.terminal_height_m + (0.0 if is_smooth else HIGHEST_LAND_M - self._lowest_m)
        heights_m = self.altitude_m - self._lowest_m, terminal_m
        return link.least_diffraction_db(
            distances_km, *heights_m, self.options.propagation, self.site.frequency_ghz, level=is_smooth
        )

    def _beam(self, azimuths_deg: Array, distances_km: Array) -> tuple[Numbers, Numbers]:
        assert self.options.satellite_lon_deg is not None
        lons, lats, back_deg = geodesy.travel(self.site.lon, self.site.lat, azimuths_deg[:, None], distances_km)
        azimuth_deg, elevation_deg = link.satellite_pointing_deg(lons, lats, self.options.satellite_lon_deg)
        return link.beam_components(azimuth_deg - back_deg, elevation_deg)

    def terminal_gain_dbi(self, azimuths_deg: Array, distances_km: Array, ground_m: Array) -> Numbers:
        """Toward the site, from each point of each radial."""
        if self.options.satellite_lon_deg is None:
            return self.options.terminal.horizon_gain_dbi
        # The beam's direction changes slowly, so it is found every 50 km and interpolated.
        before, share = np.divmod(distances_km / 50, 1)
        knots = before.astype(int)
        toward, up = (
            part[:, knots] * (1 - share) + part[:, knots + 1] * share
            for part in self._beam(azimuths_deg, 50.0 * np.arange(knots[-1] + 2))
        )
        terminal_m = np.nan_to_num(ground_m, nan=self._lowest_m) + self.options.terminal_height_m
        off_axis_deg = link.terminal_off_axis_deg(
            (toward, up), self.altitude_m - terminal_m, np.maximum(distances_km, 1e-6)
        )
        return self.options.terminal.off_axis_gain_dbi(off_axis_deg)

    def reach_km(self, azimuths_deg: Array, allowance_db: Array) -> Array:
        """Beyond this, no terrain can put a terminal over the limit: diffraction only adds loss."""
        loss_db = self.open_path_db(_TABLE_KM) + self.least_diffraction_db(_TABLE_KM)
        terminal = self.options.terminal
        if self.options.satellite_lon_deg is None:
            return np.asarray(np.interp(allowance_db + terminal.horizon_gain_dbi, loss_db, _TABLE_KM))

        # Bound the terminal's gain in each degree of azimuth, allowing for all that can turn its beam.
        toward, _ = self._beam(np.arange(360) + 0.5, np.array([0.001]))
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
