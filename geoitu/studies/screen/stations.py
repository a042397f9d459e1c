"""Earth stations as arrays, with an index of where they are."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from geoitu._arrays import Array
from geoitu.options.models import PointingOptions
from geoitu.propagation import pointing
from geoitu.propagation.ground import footing_m
from geoitu.stations.assumed import of_back_lobe, of_tracking
from geoitu.stations.assumption import Assumption
from geoitu.stations.earth_station import EarthStation, terminal_of
from geoitu.stations.site import Site
from geoitu.stations.terminal import Terminal
from geoitu.terrain import geodesy
from geoitu.terrain.model import Terrain

# Farther than 20° from the beam, no side lobe pays for a crest.
_NEAR_BEAM = 0.94
# How wide a channel may be, whose width is only a preset's
_WIDE_MHZ = 112.0


def _likely_mhz(site: Site) -> float:
    return max(site.occupied_mhz, _WIDE_MHZ * site.is_filled_in("bandwidth_mhz"))


def _lowest_deg(station: EarthStation, options: PointingOptions) -> float | None:
    """The least elevation of one that tracks. Its own pointing or satellite comes first, and the options last."""
    if station.azimuth_deg is not None or station.satellite_lon_deg is not None:
        return None
    return station.min_elevation_deg if station.is_aimed else options.min_elevation_deg


def station_assumptions(station: EarthStation, options: PointingOptions) -> Iterator[Assumption]:
    yield from station.assumed
    if (lowest_deg := _lowest_deg(station, options)) is not None:
        yield of_tracking(lowest_deg)
    elif not station.is_aimed and options.satellite_lon_deg is None:
        yield of_back_lobe(terminal_of(station), is_own=True)


class Stations:
    def __init__(self, stations: Sequence[EarthStation], terrain: Terrain, options: PointingOptions) -> None:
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
        self._likely_mhz = np.array([_likely_mhz(station) for station in stations])
        self.centre_mhz = 1000 * column("frequency_ghz")
        self._assumed = [tuple(station_assumptions(station, options)) for station in stations]
        names = sorted({assumption.name for own in self._assumed for assumption in own})
        self._own = {name: np.array([any(a.name == name for a in own) for own in self._assumed]) for name in names}
        self._tree = shapely.STRtree(shapely.points(self.lon, self.lat))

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

    def may_overlap(self, which: Array, site: Site) -> list[str]:
        apart_mhz = np.abs(self.centre_mhz[which] - 1000 * site.frequency_ghz)
        return [self.ids[i] for i in which[2 * apart_mhz < self._likely_mhz[which] + _likely_mhz(site) - 1e-6]]

    def near(self, site: Site, radius_km: float) -> Array:
        wide_deg, tall_deg = geodesy.half_box_deg(site.lat, radius_km)
        lons = site.lon + np.array([-360, 0, 360])
        boxes = shapely.box(lons - wide_deg, site.lat - tall_deg, lons + wide_deg, site.lat + tall_deg)
        return np.unique(self._tree.query(boxes)[1])

    def gain_dbi(self, which: Array, site: Site, slopes: Array, is_open: Array, *, is_3d: bool = False) -> Array:
        """Toward a site, for signals that leave at these slopes. On a path that `is_open`, a crest may lift them."""
        gains_dbi = self._back_dbi[which]
        aimed = np.flatnonzero(~np.isnan(self._azimuth_deg[which]))
        if len(aimed):
            own = which[aimed]
            back_deg, _ = geodesy.bearing(self.lon[own], self.lat[own], site.lon, site.lat)
            aside_deg = np.where(tracks := self._tracks[own], 0.0, self._azimuth_deg[own] - back_deg)
            toward, up = pointing.beam_components(aside_deg, self._elevation_deg[own])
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
