"""A terminal anywhere round one site: how far over the limit it is, and how far away that can be."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from geoitu import _defaults
from geoitu._arrays import Array, Numbers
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
from geoitu.studies.zones.worst_case import FARTHEST_KM
from geoitu.terrain import geodesy
from geoitu.terrain.cover import Cover
from geoitu.terrain.geodesy import HIGHEST_LAND_M, LOWEST_LAND_M, UNKNOWN_RISE_M
from geoitu.terrain.model import Terrain

# A radial runs a little beyond the reach, so that the contour has a point under the limit to close on.
OVERRUN = 1.03
# The distances at which the least loss is tabulated
_TABLE_KM = np.geomspace(0.001, 1.05 * FARTHEST_KM, 1000)
# A geostationary satellite moves in a traveller's sky by at most 1.18 times the arc travelled.
_SKY_DEG_PER_KM = 1.2 / geodesy.KM_PER_DEG
# The ground's height is sampled at these distances, and may be so much higher between the samples.
_PROBES_KM = np.arange(0, FARTHEST_KM, 2.0)
_BETWEEN_PROBES_M = 400.0


class HighestGround(NamedTuple):
    """The highest ground within reach of a site. It `is_assumed` where some of that ground is unknown."""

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
    """One receiver, with a terminal that may stand anywhere round it."""

    def __init__(self, site: Receiver, zoning: Zoning, ground_m: float | None = None) -> None:
        """`ground_m`, if given, replaces the terrain's height under the site."""
        terrain = zoning.terrain
        self.site = site
        self.options = zoning.options
        self.terrain = terrain.levelled(site.ground_elevation_m)
        self.model = path_model(site, self.options, self.terrain, zoning.cover)
        self.terminal = terminal_toward(site, zoning.terminal, self.options)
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
        """The link budget with no path loss, for a terminal on the receiver's own channel."""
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
        """The range of altitudes round the site, if no ground is likely to be higher than `likely_ground_m`."""
        highest_ground_m = HIGHEST_LAND_M
        if self.terrain.is_smooth:
            highest_ground_m = likely_ground_m = self.ground_m
        height_m = self.options.terminal_height_m
        return Relief(
            site_m=self.altitude_m,
            lowest_m=self.lowest_m,
            terminal_m=highest_ground_m + height_m,
            is_level=self.terrain.is_smooth,
            likely_m=likely_ground_m + height_m,
        )

    @property
    def _highest_unknown_m(self) -> float:
        """How high unknown ground is assumed to rise."""
        return min(self.ground_m + UNKNOWN_RISE_M, HIGHEST_LAND_M)

    @property
    def relief(self) -> Relief:
        return self._relief(self.highest_ground.height_m)

    def least_loss_db(self, distances_km: Array) -> Array:
        """The loss that no path can be under: from a terminal on the highest ground, across the lowest."""
        return np.asarray(self.model.deciding_db(self.model.bound(distances_km, self.relief)))

    def _probed_m(self, terrain: Terrain, azimuths_deg: Array, counts: Array) -> Array:
        """The ground's height at the first `counts` probes along each azimuth, in one flat array."""
        # Most of a dish's radials are short, and are read apart from the few long ones to save work.
        is_long = counts > counts.max() // 4
        heights_m = []
        for group in (is_long, ~is_long):
            if group.any():
                probes_km = _PROBES_KM[: counts[group].max()]
                ground_m = terrain.profiles_m(
                    self.site.lon, self.site.lat, azimuths_deg[group], probes_km, counts[group]
                )
                heights_m.append(ground_m[np.arange(len(probes_km)) < counts[group, None]])
        return np.concatenate(heights_m, dtype=float)

    def _highest_summit_m(self, terrain: Terrain, azimuths_deg: Array, counts: Array) -> float:
        """The highest known ground in circles round every fifth probe, which together cover the whole reach."""
        radials, circles = np.nonzero(np.arange(0, counts.max(), 5) < counts[:, None])
        starts_km = _PROBES_KM[5 * circles]
        # Each circle spans 10 km of its radial, and half of the 2° to the radial on either side.
        lons, lats, _ = geodesy.travel(self.site.lon, self.site.lat, azimuths_deg[radials], starts_km + 5)
        radii_km = np.hypot(5, 0.02 * starts_km)
        summit_m: float = terrain.highest_m(np.asarray(lons), np.asarray(lats), radii_km).max(initial=self.ground_m)
        return summit_m

    @cached_property
    def highest_ground(self) -> HighestGround:
        """The highest ground in reach. A terminal there is heard from farthest: in thin air, and over the horizon."""
        reaches_far = self.options.model_description.reaches_beyond_horizon
        if self.terrain.is_smooth or (self.options.gas_db_km is not None and not reaches_far):
            return HighestGround(HIGHEST_LAND_M, is_assumed=False)
        azimuths_deg = (self.site.azimuth_deg or 0.0) + np.arange(0, 360.0, 2)
        reach_km = self._reach_km(azimuths_deg, self.allowance_db(azimuths_deg), self._table_db(HIGHEST_LAND_M))
        reach_km = np.minimum(reach_km, min(self.options.max_distance_km or np.inf, FARTHEST_KM))
        counts = np.searchsorted(_PROBES_KM, reach_km + _PROBES_KM[1])
        # Tiles are not downloaded only to learn that they do not matter.
        terrain = self.terrain.without_downloads
        probed_m = self._probed_m(terrain, azimuths_deg, counts)
        if reaches_far:  # so far out, the probes lie too far apart to meet every mountain
            highest_m = self._highest_summit_m(terrain, azimuths_deg, counts)
        else:
            highest_m = np.fmax.reduce(probed_m, initial=self.ground_m) + _BETWEEN_PROBES_M
        has_unknown_ground = bool(np.isnan(probed_m).any())
        if has_unknown_ground:
            highest_m = max(highest_m, self._highest_unknown_m)
        return HighestGround(min(highest_m, HIGHEST_LAND_M), is_assumed=has_unknown_ground)

    def beam(self, azimuths_deg: Array, distances_km: Array) -> pointing.Beam:
        """The beam of a pointed terminal relative to its path to the site, at each distance along each azimuth."""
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
        """The beam of a terminal right beside the site, in the middle of each degree of azimuth."""
        return self.beam(np.arange(360) + 0.5, np.array([0.001]))

    @cached_property
    def crest_bonus_db(self) -> Array:
        """For each degree of azimuth, what ground that is not yet known could add to a pointed terminal's gain."""
        if self.terrain.is_smooth:
            return np.zeros(360)
        beams = self._beams_round_site
        bonus_db = pointing.crest_bonus_db(self.terminal, beams, self.site.frequency_ghz, slack_deg=0.5)[:, 0]
        # The satellite moves in the sky as the terminal moves away, so take the most within 3°.
        return np.asarray(np.max([np.roll(bonus_db, turn_deg) for turn_deg in range(-3, 4)], axis=0))

    def _table_db(self, likely_ground_m: float) -> Array:
        """The least loss at each tabulated distance, from ground up to this height."""
        return np.asarray(self.model.deciding_db(self.model.bound(_TABLE_KM, self._relief(likely_ground_m))))

    def _reach_km(self, azimuths_deg: Array, allowance_db: Array, table_db: Array) -> Array:
        """By azimuth, the distance beyond which the tabulated loss, less the terminal's gain, is enough."""
        if not self.is_pointed:
            return np.asarray(np.interp(allowance_db + self.terminal.horizon_gain_dbi, table_db, _TABLE_KM))
        # A row for each degree. Each value becomes the least at its distance or beyond, so that a row never falls.
        net_loss_db = table_db - self._most_terminal_gain_dbi
        net_loss_db = np.minimum.accumulate(net_loss_db[:, ::-1], axis=1)[:, ::-1]
        # An offset lifts each row above the one before, so that one sorted search serves all azimuths.
        offsets_db = 1e6 * np.arange(360)
        rows = np.floor(azimuths_deg).astype(int) % 360
        places = np.searchsorted((net_loss_db + offsets_db[:, None]).ravel(), allowance_db + offsets_db[rows])
        columns = places - rows * len(_TABLE_KM)
        return np.asarray(_TABLE_KM[np.minimum(columns, len(_TABLE_KM) - 1)])

    @cached_property
    def _most_terminal_gain_dbi(self) -> Array:
        """A pointed terminal's most gain toward the site, by degree of azimuth and by tabulated distance."""
        # From the lowest ground, the site is seen this far above the level, and so nearer to the beam.
        uphill_deg = np.degrees(np.arctan2(self.altitude_m - self.lowest_m, 1000 * _TABLE_KM))
        # How far the beam may have turned from that of a terminal beside the site
        turned_deg: Numbers
        if self.terminal.azimuth_deg is not None:  # meridians converge
            lats = np.minimum(abs(self.site.lat) + _TABLE_KM / geodesy.KM_PER_DEG, 89.9)
            turned_deg = 0.5 + np.tan(np.radians(lats)) * _TABLE_KM / geodesy.KM_PER_DEG
        elif self.tracks:
            turned_deg = 0.0
        else:
            turned_deg = 0.5 + _SKY_DEG_PER_KM * _TABLE_KM
        off_axis_deg = np.degrees(np.arccos(self._beams_round_site[0])) - turned_deg - uphill_deg
        gain_dbi = self.terminal.off_axis_gain_dbi(np.maximum(off_axis_deg, 0)) + self.crest_bonus_db[:, None]
        return np.asarray(np.minimum(gain_dbi, self.terminal.off_axis_gain_dbi(0.0)) + 0.05)

    def uncut_reach_km(self, azimuths_deg: Array) -> Array:
        """The reach if ground beyond `max_distance_km`, which is never read, is as high as unknown ground may be."""
        highest_m = max(self._highest_unknown_m, self.highest_ground.height_m)
        return self.reach_km(azimuths_deg, self.allowance_db(azimuths_deg), highest_m)

    def reach_km(self, azimuths_deg: Array, allowance_db: Array, highest_m: float | None = None) -> Array:
        """At each azimuth, the distance beyond which no terrain can put a terminal over the limit."""
        table_db = self._table_db(self.highest_ground.height_m if highest_m is None else highest_m)
        reach_km = self._reach_km(azimuths_deg, allowance_db, table_db)
        if not self.reception.is_tilted:
            return reach_km
        # Nearby, a signal may arrive steeply enough to lie nearer the beam than its azimuth does.
        top_m = self.ground_m if self.terrain.is_smooth else self.ground_m + UNKNOWN_RISE_M
        relief_m = max(top_m + self.options.terminal_height_m - self.altitude_m, self.altitude_m - self.lowest_m)
        gain_dbi = self.reception.most_gain_dbi(azimuths_deg, steepest=relief_m / (1000 * reach_km))
        return self._reach_km(azimuths_deg, self.budget(gain_dbi).excess_db, table_db)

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

    def _terminal_assumptions(self) -> Iterator[Assumption]:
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
        """The zone's assumptions, except those that only the sweep of the terrain can show."""
        terrain = self.terrain
        yield from equipment.of_antenna(self.site)
        yield from self.reception.assumptions()
        yield from assumed.of_ground(self.site, terrain, self.ground_m)
        if not isinstance(self.site, Radiator):  # round a radiator, the terminal only measures the flux
            yield from self._terminal_assumptions()
        yield from self.model.assumptions()
        yield from assumed.of_terrain(terrain)
        if terrain.is_coarsened:
            reason = "Paths cross the lowest ground of each coarse cell, from its highest. That widens the zone."
            yield Assumption("resolution_m", min(lattice.cells_m.min() for lattice in terrain.lattices), reason)
