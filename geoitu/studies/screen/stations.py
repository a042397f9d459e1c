"""Earth stations as arrays, with an index of where they are."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from geoitu._arrays import Array
from geoitu.propagation import pointing
from geoitu.propagation.ground import footing_m
from geoitu.stations.assumed import of_back_lobe
from geoitu.stations.assumption import Assumption
from geoitu.stations.earth_station import EarthStation, terminal_of
from geoitu.stations.site import Site
from geoitu.stations.terminal import Terminal
from geoitu.terrain import geodesy
from geoitu.terrain.model import Terrain

# Farther than 20° from the beam, no side lobe pays for a crest.
_NEAR_BEAM = 0.94


def station_assumptions(station: EarthStation, satellite_lon_deg: float | None) -> Iterator[Assumption]:
    yield from station.assumed
    if station.azimuth_deg is station.satellite_lon_deg is satellite_lon_deg is None:
        yield of_back_lobe(terminal_of(station), is_own=True)


class Stations:
    def __init__(self, stations: Sequence[EarthStation], terrain: Terrain, satellite_lon_deg: float | None) -> None:
        def column(name: str) -> Array:
            return np.array([getattr(station, name) for station in stations], dtype=float)

        self.ids = [station.id for station in stations]
        self.lon, self.lat, self.height_m = (
            geodesy.near_lon(column("lon"), 0),
            column("lat"),
            column("antenna_height_m"),
        )
        self.ground_m, self.surveyed_m = footing_m(terrain, self.lon, self.lat), column("ground_elevation_m")
        self.power_dbw, self.bandwidth_mhz = column("power_dbw"), column("bandwidth_mhz")
        self.occupied_mhz = column("occupied_mhz")
        self.centre_mhz = 1000 * column("frequency_ghz")
        self._assumed = [tuple(station_assumptions(station, satellite_lon_deg)) for station in stations]
        names = sorted({assumption.name for own in self._assumed for assumption in own})
        self._own = {name: np.array([any(a.name == name for a in own) for own in self._assumed]) for name in names}
        self._tree = shapely.STRtree(shapely.points(self.lon, self.lat))

        # A station's own pointing comes first, then its own satellite, then the one for all.
        self._azimuth_deg, self._elevation_deg, satellites = map(
            column, ("azimuth_deg", "elevation_deg", "satellite_lon_deg")
        )
        satellites[np.isnan(satellites)] = satellite_lon_deg
        tracks = np.isnan(self._azimuth_deg) & ~np.isnan(satellites)
        aim_deg = pointing.satellite_pointing_deg(self.lon[tracks], self.lat[tracks], satellites[tracks])
        self._azimuth_deg[tracks], self._elevation_deg[tracks] = aim_deg

        kinds: dict[tuple[float | None, float | None], tuple[int, Terminal]] = {}
        for station in stations:
            if (key := (station.gain_dbi, station.back_lobe_dbi)) not in kinds:
                kinds[key] = len(kinds), terminal_of(station)
        self._terminals = [terminal for _, terminal in kinds.values()]
        self._kind = np.array([kinds[s.gain_dbi, s.back_lobe_dbi][0] for s in stations], dtype=int)
        self._back_dbi = np.array([terminal.horizon_gain_dbi for terminal in self._terminals])[self._kind]
        peak_dbi = np.array([terminal.gain_dbi for terminal in self._terminals])[self._kind]
        most_dbi = np.where(np.isnan(self._azimuth_deg), self._back_dbi, np.maximum(peak_dbi, self._back_dbi))
        self.most_eirp_dbw = float((self.power_dbw + most_dbi).max(initial=-np.inf))

    def assumptions(self, index: int, ground_m: float) -> Iterator[Assumption]:
        yield from self._assumed[index]
        if not ground_m <= self.surveyed_m[index] + 1:
            yield Assumption("ground_elevation_m", ground_m, "The station is taken to stand on the ground as modelled.")

    def shared_assumptions(self, which: Array) -> Iterator[Assumption]:
        """For a sum over these stations."""
        for name, is_assumed in self._own.items():
            if count := int(is_assumed[which].sum()):
                yield Assumption(name, "per station", f"Assumed for {count:,} of the stations in the sum.")

    def near(self, site: Site, radius_km: float) -> Array:
        wide_deg, tall_deg = geodesy.half_box_deg(site.lat, radius_km)
        lons = site.lon + np.array([-360, 0, 360])
        boxes = shapely.box(lons - wide_deg, site.lat - tall_deg, lons + wide_deg, site.lat + tall_deg)
        return np.unique(self._tree.query(boxes)[1])

    def gain_dbi(self, which: Array, site: Site, slopes: Array, is_open: Array) -> Array:
        """Toward a site, for signals that leave at these slopes. On a path that `is_open`, a crest may lift them."""
        gains_dbi = self._back_dbi[which]
        aimed = np.flatnonzero(~np.isnan(self._azimuth_deg[which]))
        if len(aimed):
            own = which[aimed]
            back_deg, _ = geodesy.bearing(self.lon[own], self.lat[own], site.lon, site.lat)
            toward, up = pointing.beam_components(self._azimuth_deg[own] - back_deg, self._elevation_deg[own])
            for kind in np.unique(self._kind[own]):
                terminal, same = self._terminals[kind], self._kind[own] == kind
                gains_dbi[aimed[same]] = pointing.terminal_gain_dbi(
                    terminal, (toward[same], up[same]), slopes[aimed[same]]
                )
                if (same := same & is_open[aimed] & (np.hypot(np.maximum(toward, 0), up) > _NEAR_BEAM)).any():
                    beam = toward[same], up[same]
                    lifted_dbi = pointing.terminal_gain_dbi(terminal, beam, 0.0)
                    lifted_dbi += pointing.crest_bonus_db(terminal, beam, site.frequency_ghz)
                    gains_dbi[aimed[same]] = np.maximum(gains_dbi[aimed[same]], lifted_dbi)
        return np.asarray(gains_dbi)
