"""Earth stations as sources, with their beams."""

from collections.abc import Iterator, Sequence

import numpy as np

from geoitu._arrays import Array
from geoitu.options.models import PointingOptions
from geoitu.propagation import pointing
from geoitu.stations.assumed import of_back_lobe, of_tracking
from geoitu.stations.assumption import Assumption
from geoitu.stations.dish import envelope_of, of_envelope
from geoitu.stations.earth_station import AIMED, EarthStation, terminal_of
from geoitu.stations.site import Site, column_of
from geoitu.studies.screen.sources import Sources
from geoitu.terrain import geodesy
from geoitu.terrain.model import Terrain

# The cosine of 20°. Farther from the beam, a crest costs more than the side lobe that it lifts a signal into gains.
_NEAR_BEAM = 0.94


def _lowest_deg(station: EarthStation, options: PointingOptions) -> float | None:
    """The least elevation of one that tracks. Its own pointing or satellite comes first, and the options last."""
    if (station.azimuth_deg, station.satellite_lon_deg, station.arc_west_deg) != (None, None, None):
        return None
    return station.min_elevation_deg if station.is_aimed else options.min_elevation_deg


def station_assumptions(station: EarthStation, options: PointingOptions) -> Iterator[Assumption]:
    yield from station.assumed
    if (lowest_deg := _lowest_deg(station, options)) is not None:
        yield of_tracking(lowest_deg)
    elif not station.is_aimed and options.satellite_lon_deg is None and AIMED not in station.assumed:
        yield of_back_lobe(terminal_of(station), is_own=True)
    if "pattern" in (station.given or ()):
        yield from of_envelope(station)


class Stations(Sources):
    def __init__(self, stations: Sequence[EarthStation], terrain: Terrain, options: PointingOptions) -> None:
        super().__init__(stations, terrain, [tuple(station_assumptions(station, options)) for station in stations])
        self.power_dbw = column_of(stations, "power_dbw")
        self.bandwidth_mhz = column_of(stations, "bandwidth_mhz")
        self._set_beams(stations, options)
        self._set_antennas(stations)

    def _set_beams(self, stations: Sequence[EarthStation], options: PointingOptions) -> None:
        """Find where each station points. The azimuth stays NaN for one whose pointing is not known."""
        self._azimuth_deg = column_of(stations, "azimuth_deg")
        self._elevation_deg = column_of(stations, "elevation_deg")

        lowest_deg = np.array([_lowest_deg(station, options) for station in stations], dtype=float)
        self._tracks = ~np.isnan(lowest_deg)
        self._azimuth_deg[self._tracks] = 0.0
        self._elevation_deg[self._tracks] = lowest_deg[self._tracks]

        satellite_lons = column_of(stations, "satellite_lon_deg")
        satellite_lons[np.isnan(satellite_lons)] = options.satellite_lon_deg
        fixed = np.isnan(self._azimuth_deg) & ~np.isnan(satellite_lons)
        aim_deg = pointing.satellite_pointing_deg(self.lon[fixed], self.lat[fixed], satellite_lons[fixed])
        self._azimuth_deg[fixed], self._elevation_deg[fixed] = aim_deg

        self._arcs = {}
        for index, station in enumerate(stations):
            if station.arc_west_deg is not None and (sky := station.sky()):
                self._arcs[index] = sky
                # Any of its beams marks it as aimed. `gain_dbi` finds the worst for each path.
                self._azimuth_deg[index], self._elevation_deg[index] = sky.beams_deg[:, 0]

    def _set_antennas(self, stations: Sequence[EarthStation]) -> None:
        """Group the stations by their kind of antenna, so that each pattern is evaluated once for many."""
        keys = [(station.gain_dbi, station.back_lobe_dbi, envelope_of(station)) for station in stations]
        examples = dict(zip(keys, stations, strict=True))
        kind_of_key = {key: kind for kind, key in enumerate(examples)}
        self._terminals = [terminal_of(station) for station in examples.values()]
        self._kind = np.array([kind_of_key[key] for key in keys], dtype=int)
        self._back_dbi = np.array([terminal.horizon_gain_dbi for terminal in self._terminals])[self._kind]
        peak_dbi = np.array([terminal.gain_dbi for terminal in self._terminals])[self._kind]
        most_dbi = np.where(np.isnan(self._azimuth_deg), self._back_dbi, np.maximum(peak_dbi, self._back_dbi))
        self.most_eirp_dbw = float((self.power_dbw + most_dbi).max(initial=-np.inf))

    def _beams(self, which: Array, site: Site, slopes: Array, is_3d: bool) -> pointing.Beam:
        """The beams of aimed stations, relative to their paths to the site. Of an arc, the beam nearest the path."""
        to_site_deg, _ = geodesy.bearing(self.lon[which], self.lat[which], site.lon, site.lat)
        azimuths_deg, elevations_deg = self._azimuth_deg[which], self._elevation_deg[which]
        if self._arcs:
            for i in np.flatnonzero(np.isin(which, list(self._arcs))):
                leaving_deg = max(np.degrees(np.arctan(slopes[i])), -90.0 if is_3d else 0.0)
                azimuths_deg[i], elevations_deg[i] = self._arcs[which[i]].nearest_deg(to_site_deg[i], leaving_deg)
        aside_deg = np.where(self._tracks[which], 0.0, azimuths_deg - to_site_deg)
        return pointing.beam_components(aside_deg, elevations_deg)

    def _aimed_gain_dbi(self, which: Array, site: Site, slopes: Array, is_open: Array, is_3d: bool) -> Array:
        toward, up = self._beams(which, site, slopes, is_3d)
        # An unknown crest may lift the signal into the beam, if that passes near the path.
        may_be_lifted = is_open & (np.hypot(np.maximum(toward, 0), up) > _NEAR_BEAM)
        gains_dbi = np.empty(len(which))
        for kind in np.unique(self._kind[which]):
            terminal = self._terminals[kind]
            is_kind = self._kind[which] == kind
            gains_dbi[is_kind] = pointing.terminal_gain_dbi(
                terminal,
                (toward[is_kind], up[is_kind]),
                slopes[is_kind],
                is_3d=is_3d & ~is_open[is_kind],
                tracks=self._tracks[which[is_kind]],
            )
            lifted = is_kind & may_be_lifted
            if lifted.any():
                beam = toward[lifted], up[lifted]
                lifted_dbi = pointing.terminal_gain_dbi(terminal, beam, 0.0)
                lifted_dbi += pointing.crest_bonus_db(terminal, beam, site.frequency_ghz)
                gains_dbi[lifted] = np.maximum(gains_dbi[lifted], lifted_dbi)
        return gains_dbi

    def gain_dbi(self, which: Array, site: Site, slopes: Array, is_open: Array, *, is_3d: bool = False) -> Array:
        gains_dbi = self._back_dbi[which].astype(float)
        is_aimed = ~np.isnan(self._azimuth_deg[which])
        if is_aimed.any():
            gains_dbi[is_aimed] = self._aimed_gain_dbi(
                which[is_aimed], site, slopes[is_aimed], is_open[is_aimed], is_3d
            )
        return np.asarray(gains_dbi)
