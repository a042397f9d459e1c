"""A transmitter's beam."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoitu._arrays import Numbers
from geoitu.errors import TerrainError
from geoitu.itu import f1249
from geoitu.propagation.ground import standing_m
from geoitu.propagation.rays import Origin, link_elevation_deg
from geoitu.stations.site import Site, Transmitter
from geoitu.terrain import geodesy


@dataclass(frozen=True)
class Beam:
    site: Site
    elevation_deg: float

    @cached_property
    def _transmitter(self) -> Transmitter:
        return Transmitter.of(self.site)

    @property
    def all_round(self) -> bool:
        return self.site.pattern == "omni" or (self.site.pattern == "sector" and self.site.azimuth_deg is None)

    def separation_deg(self, seen: f1249.Sighting) -> Numbers:
        """NaN where the satellite is never visible, or the beam's azimuth is not known."""
        azimuth_deg = np.nan if self.site.azimuth_deg is None else self.site.azimuth_deg
        return f1249.separation_deg(seen, seen.azimuth_deg if self.all_round else azimuth_deg, self.elevation_deg)

    def eirp_dbw_mhz(self, azimuths_deg: Numbers, elevations_deg: Numbers) -> Numbers:
        """The density toward these directions, in clear sky."""
        site = self._transmitter
        gain_dbi = site.antenna(self.elevation_deg).gain_toward_dbi(azimuths_deg, elevations_deg)
        return site.eirp_density_dbw_mhz + gain_dbi - site.gain_dbi


def beam_elevation_deg(site: Site, origin: Origin) -> float | None:
    """As registered, else toward the far end. None if the register gives neither."""
    if site.elevation_deg is not None or site.far_lon is None or site.far_lat is None:
        return site.elevation_deg
    length_km = float(geodesy.bearing(site.lon, site.lat, site.far_lon, site.far_lat)[1])
    if site.far_antenna_height_m is None or length_km < 0.005:
        return None
    try:
        ground_m = standing_m(origin.terrain, site.far_lon, site.far_lat, site.far_ground_elevation_m, "its far end")
    except TerrainError:
        if site.far_ground_elevation_m is None:
            raise
        ground_m = site.far_ground_elevation_m
    return link_elevation_deg(origin.altitude_m, ground_m + site.far_antenna_height_m, length_km)
