"""Earth stations as sources, with their beams."""

from collections.abc import Iterator, Sequence
from functools import partial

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

# Farther than 20° from the beam, no side lobe pays for a crest.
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
        column = partial(column_of, stations)
        self.power_dbw, self.bandwidth_mhz = column("power_dbw"), column("bandwidth_mhz")
        self._arcs = {i: sky for i, own in enumerate(stations) if own.arc_west_deg is not None and (sky := own.sky())}
        self._azimuth_deg, self._elevation_deg, satellites = map(
            column, ("azimuth_deg", "elevation_deg", "satellite_lon_deg")
        )
        satellites[np.isnan(satellites)] = options.satellite_lon_deg
        lowest_deg = np.array([_lowest_deg(station, options) for station in stations], dtype=float)
        self._tracks = ~np.isnan(lowest_deg)
        self._azimuth_deg[self._tracks], self._elevation_deg[self._tracks] = 0.0, lowest_deg[self._tracks]
        fixed = np.isnan(self._azimuth_deg) & ~np.isnan(satellites)
        aim_deg = pointing.satellite_pointing_deg(self.lon[fixed], self.lat[fixed], satellites[fixed])
        self._azimuth_deg[fixed], self._elevation_deg[fixed] = aim_deg

        for index, sky in self._arcs.items():  # any beam marks it as aimed
            self._azimuth_deg[index], self._elevation_deg[index] = sky.beams_deg[:, 0]

        keys = [(station.gain_dbi, station.back_lobe_dbi, envelope_of(station)) for station in stations]
        alike = dict(zip(keys, stations, strict=True))
        self._terminals, places = list(map(terminal_of, alike.values())), {key: i for i, key in enumerate(alike)}
        self._kind = np.array([places[key] for key in keys], dtype=int)
        self._back_dbi = np.array([terminal.horizon_gain_dbi for terminal in self._terminals])[self._kind]
        peak_dbi = np.array([terminal.gain_dbi for terminal in self._terminals])[self._kind]
        most_dbi = np.where(np.isnan(self._azimuth_deg), self._back_dbi, np.maximum(peak_dbi, self._back_dbi))
        self.most_eirp_dbw = float((self.power_dbw + most_dbi).max(initial=-np.inf))

    def gain_dbi(self, which: Array, site: Site, slopes: Array, is_open: Array, *, is_3d: bool = False) -> Array:
        gains_dbi = self._back_dbi[which]
        aimed = np.flatnonzero(~np.isnan(self._azimuth_deg[which]))
        if len(aimed):
            own = which[aimed]
            back_deg, _ = geodesy.bearing(self.lon[own], self.lat[own], site.lon, site.lat)
            azimuths_deg, elevations_deg = self._azimuth_deg[own], self._elevation_deg[own]
            for i in np.flatnonzero(np.isin(own, list(self._arcs))) if self._arcs else ():
                leaving_deg = max(np.degrees(np.arctan(slopes[aimed[i]])), -90.0 if is_3d else 0.0)
                azimuths_deg[i], elevations_deg[i] = self._arcs[own[i]].nearest_deg(back_deg[i], leaving_deg)
            aside_deg = np.where(tracks := self._tracks[own], 0.0, azimuths_deg - back_deg)
            toward, up = pointing.beam_components(aside_deg, elevations_deg)
            for kind in np.unique(self._kind[own]):
                terminal, same = self._terminals[kind], self._kind[own] == kind
                gains_dbi[aimed[same]] = pointing.terminal_gain_dbi(
                    terminal,
                    (toward[same], up[same]),
                    slopes[aimed[same]],
                    is_3d=is_3d & ~is_open[aimed[same]],
                    tracks=tracks[same],
                )
                if (same := same & is_open[aimed] & (np.hypot(np.maximum(toward, 0), up) > _NEAR_BEAM)).any():
                    beam = toward[same], up[same]
                    lifted_dbi = pointing.terminal_gain_dbi(terminal, beam, 0.0)
                    lifted_dbi += pointing.crest_bonus_db(terminal, beam, site.frequency_ghz)
                    gains_dbi[aimed[same]] = np.maximum(gains_dbi[aimed[same]], lifted_dbi)
        return np.asarray(gains_dbi)
