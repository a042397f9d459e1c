"""A terminal anywhere round one site: how far over the limit it is, and how far away that can be."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from geoitu import _defaults
from geoitu._arrays import Array, Numbers
from geoitu._limits import LIMITS
from geoitu.options.zones import ZoneOptions
from geoitu.propagation import assumed, pointing
from geoitu.propagation.budget import LinkBudget, link_budget, model_class, path_model
from geoitu.propagation.ground import standing_m
from geoitu.propagation.model import Relief
from geoitu.propagation.pointing import terminal_toward
from geoitu.propagation.rays import Origin
from geoitu.propagation.reception import reception_of
from geoitu.stations import assumed as equipment
from geoitu.stations.assumption import Assumption
from geoitu.stations.earth_receiver import Radiator
from geoitu.stations.earth_station import AIMED
from geoitu.stations.site import Receiver
from geoitu.stations.terminal import Terminal
from geoitu.terrain import geodesy
from geoitu.terrain.cover import Cover
from geoitu.terrain.geodesy import HIGHEST_LAND_M, LOWEST_LAND_M, UNKNOWN_RISE_M
from geoitu.terrain.model import Terrain

FARTHEST_KM = LIMITS["max_distance_km"][1]
# A radial runs a little beyond the reach, so that the contour has a point under the limit to close on.
OVERRUN = 1.03
_TABLE_KM = np.geomspace(0.001, 1.05 * FARTHEST_KM, 1000)
# A geostationary satellite moves in a traveller's sky by at most 1.18 times the arc travelled.
_SKY_DEG_PER_KM = 1.2 / geodesy.KM_PER_DEG
# The ground is probed for its height, which may be this much more between probes.
_PROBES_KM, _BETWEEN_PROBES_M = np.arange(0, FARTHEST_KM, 2.0), 400.0


class HighestGround(NamedTuple):
    """Within reach of a site. It `is_assumed` where some of that ground is unknown."""

    height_m: float
    is_assumed: bool


class Zoning(NamedTuple):
    """What the zones of all sites share."""

    terminal: Terminal
    options: ZoneOptions
    terrain: Terrain
    cover: Cover = Cover()

    def model_inputs(self) -> dict[str, Any]:
        """What the path model reads besides the options and the terrain, for a zone's fingerprint."""
        inputs = model_class(self.options).fingerprint_inputs(self.options)
        if self.options.model_description.uses_cover:
            return {"cover": self.cover.identity} | inputs
        return inputs


class Surroundings:
    def __init__(self, site: Receiver, zoning: Zoning, ground_m: float | None = None) -> None:
        """`ground_m` stands in for the ground under the site."""
        self.site, (self.terminal, self.options, terrain, cover) = site, zoning
        self.terrain = terrain.levelled(site.ground_elevation_m)
        self.model = path_model(site, self.options, self.terrain, cover)
        self.terminal = terminal_toward(site, self.terminal, self.options)
        has_azimuth = self.terminal.azimuth_deg is not None
        self.tracks = self.options.min_elevation_deg is not None and not has_azimuth
        self.is_pointed = has_azimuth or self.tracks or self.options.satellite_lon_deg is not None
        # A beam's direction changes slowly, so it is found this far apart and interpolated.
        self.knot_km = 5.0 if has_azimuth else 50.0
        if ground_m is None:
            ground_m = standing_m(terrain, site.lon, site.lat, site.ground_elevation_m, f"site {site.id!r}")
        self.ground_m = ground_m
        self.altitude_m = self.ground_m + site.antenna_height_m
        self.lowest_m = self.ground_m if terrain.is_smooth else min(LOWEST_LAND_M, self.ground_m)
        self.reception = reception_of(site, Origin(self.terrain, site.lon, site.lat, self.altitude_m), self.options)

    def budget(self, receiver_gain_dbi: Numbers, terminal_gain_dbi: Numbers = 0.0) -> LinkBudget:
        """On the receiver's own channel, before the path."""
        return link_budget(
            self.site,
            self.options,
            receiver_gain_dbi=receiver_gain_dbi,
            terminal_gain_dbi=terminal_gain_dbi,
            power_dbw=self.terminal.power_dbw,
            bandwidth_mhz=self.terminal.bandwidth_mhz,
            heard_mhz=self.site.bandwidth_mhz,
        )

    def allowance_db(self, azimuths_deg: Array) -> Numbers:
        """The path loss, less the terminal's gain, at which interference equals the limit."""
        return self.budget(self.reception.gain_dbi(azimuths_deg)).excess_db

    def _relief(self, likely_ground_m: float) -> Relief:
        is_smooth, height_m = self.terrain.is_smooth, self.options.terminal_height_m
        top_m, likely_m = (self.ground_m,) * 2 if is_smooth else (HIGHEST_LAND_M, likely_ground_m)
        return Relief(self.altitude_m, self.lowest_m, top_m + height_m, is_smooth, likely_m + height_m)

    @property
    def relief(self) -> Relief:
        return self._relief(self.highest_ground.height_m)

    def least_loss_db(self, distances_km: Array) -> Array:
        """What the path costs even a terminal on the highest land, across the lowest."""
        return np.asarray(self.model.deciding_db(self.model.bound(distances_km, self.relief)))

    def _probed_m(self, terrain: Terrain, azimuths_deg: Array, counts: Array) -> Array:
        """The ground at so many probes along each azimuth. Most of a dish's are short, and go apart from the rest."""
        found_m, is_long = [], counts > counts.max() // 4
        for own in filter(np.any, (is_long, ~is_long)):
            probes_km = _PROBES_KM[: counts[own].max()]
            ground_m = terrain.profiles_m(self.site.lon, self.site.lat, azimuths_deg[own], probes_km, counts[own])
            found_m.append(ground_m[np.arange(len(probes_km)) < counts[own, None]])
        return np.concatenate(found_m, dtype=float)

    @cached_property
    def highest_ground(self) -> HighestGround:
        """A terminal on a mountain is heard from farther off: through thinner air, and over the horizon."""
        reaches_far = self.options.model_description.reaches_beyond_horizon
        if self.terrain.is_smooth or (self.options.gas_db_km is not None and not reaches_far):
            return HighestGround(HIGHEST_LAND_M, False)
        site, unknown_m = self.site, min(self.ground_m + UNKNOWN_RISE_M, HIGHEST_LAND_M)
        azimuths_deg = (site.azimuth_deg or 0.0) + np.arange(0, 360.0, 2)
        reach_km = self._reach_km(azimuths_deg, self.allowance_db(azimuths_deg), self._table_db(HIGHEST_LAND_M))
        reach_km = np.minimum(reach_km, min(self.options.max_distance_km or np.inf, FARTHEST_KM))
        counts = np.searchsorted(_PROBES_KM, reach_km + _PROBES_KM[1])
        # Tiles are not downloaded only to learn that they do not matter.
        local = self.terrain.without_downloads
        ground_m = self._probed_m(local, azimuths_deg, counts)
        known_m = np.fmax.reduce(ground_m, initial=self.ground_m) + _BETWEEN_PROBES_M
        if reaches_far:  # whose reach is too long for probes to meet every mountain
            rows, steps = np.nonzero(np.arange(0, counts.max(), 5) < counts[:, None])
            steps = 5 * steps
            lons, lats, _ = geodesy.travel(site.lon, site.lat, azimuths_deg[rows], _PROBES_KM[steps] + 5)
            radii_km = np.hypot(5, 0.02 * _PROBES_KM[steps])
            known_m = local.highest_m(np.asarray(lons), np.asarray(lats), radii_km).max(initial=self.ground_m)
        is_assumed = bool(np.isnan(ground_m).any())
        return HighestGround(min(max(known_m, unknown_m) if is_assumed else known_m, HIGHEST_LAND_M), is_assumed)

    def beam(self, azimuths_deg: Array, distances_km: Array) -> pointing.Beam:
        """That of a pointed terminal, at each distance along each azimuth."""
        if self.tracks:
            lowest_deg = self.options.min_elevation_deg
            return pointing.beam_components(0.0, np.full((len(azimuths_deg), len(distances_km)), lowest_deg))
        lons, lats, back_deg = geodesy.travel(self.site.lon, self.site.lat, azimuths_deg[:, None], distances_km)
        if self.terminal.azimuth_deg is not None:
            return pointing.beam_components(self.terminal.azimuth_deg - back_deg, 0.0 * back_deg)
        azimuth_deg, elevation_deg = pointing.satellite_pointing_deg(lons, lats, self.options.satellite_lon_deg)
        return pointing.beam_components(azimuth_deg - back_deg, elevation_deg)

    @cached_property
    def _beams_round_site(self) -> pointing.Beam:
        """In the middle of each degree of azimuth."""
        return self.beam(np.arange(360) + 0.5, np.array([0.001]))

    @cached_property
    def crest_bonus_db(self) -> Array:
        """For each degree of azimuth, what ground that is not yet known could add to a pointed terminal's gain."""
        beams, frequency_ghz = self._beams_round_site, self.site.frequency_ghz
        bonus_db = pointing.crest_bonus_db(self.terminal, beams, frequency_ghz, slack_deg=0.5)[:, 0]
        # The satellite moves in the sky as the terminal moves away.
        return np.asarray(
            np.max([np.roll(bonus_db, turn) for turn in range(-3, 4)], axis=0) * (not self.terrain.is_smooth)
        )

    def _table_db(self, likely_ground_m: float) -> Array:
        return np.asarray(self.model.deciding_db(self.model.bound(_TABLE_KM, self._relief(likely_ground_m))))

    def _reach_km(self, azimuths_deg: Array, allowance_db: Array, loss_db: Array) -> Array:
        terminal = self.terminal
        if not self.is_pointed:
            return np.asarray(np.interp(allowance_db + terminal.horizon_gain_dbi, loss_db, _TABLE_KM))
        net_db = np.minimum.accumulate((loss_db - self._most_terminal_gain_dbi)[:, ::-1], axis=1)[:, ::-1]
        # One search for all azimuths: each degree's row is lifted clear of the last.
        degrees, lifts_db = np.floor(azimuths_deg).astype(int) % 360, 1e6 * np.arange(360)
        places = np.searchsorted((net_db + lifts_db[:, None]).ravel(), allowance_db + lifts_db[degrees])
        return np.asarray(_TABLE_KM[np.minimum(places - degrees * len(_TABLE_KM), len(_TABLE_KM) - 1)])

    @cached_property
    def _most_terminal_gain_dbi(self) -> Array:
        """In each degree of azimuth and at each tabulated distance, allowing for all that can turn the beam."""
        uphill_deg = np.degrees(np.arctan2(self.altitude_m - self.lowest_m, 1000 * _TABLE_KM))
        moved_deg: Numbers = 0.0 if self.tracks else 0.5 + _SKY_DEG_PER_KM * _TABLE_KM
        if self.terminal.azimuth_deg is not None:  # meridians converge
            lats = np.minimum(abs(self.site.lat) + _TABLE_KM / geodesy.KM_PER_DEG, 89.9)
            moved_deg = 0.5 + np.tan(np.radians(lats)) * _TABLE_KM / geodesy.KM_PER_DEG
        off_axis_deg = np.degrees(np.arccos(self._beams_round_site[0])) - moved_deg - uphill_deg
        gain_dbi = self.terminal.off_axis_gain_dbi(np.maximum(off_axis_deg, 0)) + self.crest_bonus_db[:, None]
        return np.asarray(np.minimum(gain_dbi, self.terminal.off_axis_gain_dbi(0.0)) + 0.05)

    def uncut_reach_km(self, azimuths_deg: Array) -> Array:
        """The reach over ground that has not been looked at."""
        highest_m = min(self.ground_m + UNKNOWN_RISE_M, HIGHEST_LAND_M)
        return self.reach_km(
            azimuths_deg, self.allowance_db(azimuths_deg), max(highest_m, self.highest_ground.height_m)
        )

    def reach_km(self, azimuths_deg: Array, allowance_db: Array, highest_m: float | None = None) -> Array:
        """Beyond this, no terrain can put a terminal over the limit."""
        loss_db = self._table_db(self.highest_ground.height_m if highest_m is None else highest_m)
        reach_km = self._reach_km(azimuths_deg, allowance_db, loss_db)
        # Nearby, a signal may arrive steeply enough to lie nearer the beam than its azimuth does.
        top_m = self.ground_m if self.terrain.is_smooth else self.ground_m + UNKNOWN_RISE_M
        relief_m = max(top_m + self.options.terminal_height_m - self.altitude_m, self.altitude_m - self.lowest_m)
        if not self.reception.is_tilted:
            return reach_km
        gain_dbi = self.reception.most_gain_dbi(azimuths_deg, relief_m / (1000 * reach_km))
        return self._reach_km(azimuths_deg, self.budget(gain_dbi).excess_db, loss_db)

    def radial_lengths_km(self, azimuths_deg: Array) -> Array:
        """How far ground is read along each azimuth."""
        reach_km = self.reach_km(azimuths_deg, self.allowance_db(azimuths_deg))
        return np.minimum(OVERRUN * reach_km, self.options.max_distance_km or FARTHEST_KM)

    def farthest_km(self) -> float:
        """A quick bound on the reach at every azimuth, whatever the ground, with room for the radials to overrun it."""
        azimuths_deg = (self.site.azimuth_deg or 0.0) + np.arange(360.0)
        allowance_db = np.full(360, self.allowance_db(azimuths_deg).max())
        reach_km = 1.1 * self._reach_km(azimuths_deg, allowance_db, self._table_db(HIGHEST_LAND_M)).max()
        return float(min(reach_km, self.options.max_distance_km or np.inf))

    def _of_terminal(self) -> Iterator[Assumption]:
        options = self.options
        if self.terminal.aimed:
            yield AIMED
        elif self.tracks:
            yield equipment.of_tracking(options.min_elevation_deg or 0.0)
        elif not self.is_pointed:
            yield equipment.of_back_lobe(self.terminal, is_own=False)
        if options.terminal_height_m == _defaults.TERMINAL_HEIGHT_M:
            yield Assumption("terminal_height_m", options.terminal_height_m, "SF.1719's. A higher one reaches farther.")

    def assumptions(self) -> Iterator[Assumption]:
        """All that is known before the terrain in reach is read."""
        terrain = self.terrain
        yield from equipment.of_antenna(self.site)
        yield from self.reception.assumptions()
        yield from assumed.of_ground(self.site, terrain, self.ground_m)
        yield from () if isinstance(self.site, Radiator) else self._of_terminal()
        yield from self.model.assumptions()
        yield from assumed.of_terrain(terrain)
        if terrain.is_coarsened:
            reason = "Paths cross the lowest ground of each coarse cell, from its highest. That widens the zone."
            yield Assumption("resolution_m", min(lattice.cells_m.min() for lattice in terrain.lattices), reason)
