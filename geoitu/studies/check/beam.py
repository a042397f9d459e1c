"""A transmitter's beam."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from geoitu._arrays import Array, Numbers
from geoitu.itu import antennas, f1249
from geoitu.stations.antenna import Antenna
from geoitu.stations.site import Site, Transmitter


def part_of(seen: f1249.Sighting, where: Any) -> f1249.Sighting:
    """The directions that a numpy index picks."""
    return f1249.Sighting(*(values[where] for values in seen))


@dataclass(frozen=True)
class Beam:
    """A site's beam, whose tilt lies somewhere between `tilts_deg`. Toward each direction the worst tilt counts."""

    site: Site
    tilts_deg: tuple[float, float]

    @cached_property
    def _transmitter(self) -> Transmitter:
        return Transmitter.of(self.site)

    @property
    def _has_one_tilt(self) -> bool:
        return self.tilts_deg[0] == self.tilts_deg[1] or self.site.is_all_round

    @cached_property
    def _antenna(self) -> Antenna:
        # An antenna that radiates all round is worst at its highest.
        return self._transmitter.envelope(self.tilts_deg[1] if self._has_one_tilt else 0.0)

    def tilt_toward_deg(self, azimuths_deg: Numbers, elevations_deg: Numbers) -> Numbers:
        """The tilt that brings the beam nearest to each direction."""
        if self._has_one_tilt or self.site.azimuth_deg is None:
            return self.tilts_deg[1]
        return antennas.nearest_tilt_deg(azimuths_deg - self.site.azimuth_deg, elevations_deg, self.tilts_deg)

    def separation_deg(self, seen: f1249.Sighting) -> Numbers:
        """The angle from the beam to each satellite. NaN if it is never visible, or the beam's azimuth is not known."""
        azimuth_deg = np.nan if self.site.azimuth_deg is None else self.site.azimuth_deg
        tilt_deg = self.tilt_toward_deg(seen.azimuth_deg, seen.nearest_deg(self.tilts_deg[1]))
        return f1249.separation_deg(seen, seen.azimuth_deg if self.site.is_all_round else azimuth_deg, tilt_deg)

    def eirp_dbw_mhz(self, seen: f1249.Sighting, turn_deg: float | Array = 0.0) -> Array:
        """The density toward these directions in clear sky, with the beam turned clockwise by `turn_deg`."""
        site = self._transmitter
        direction = seen.azimuth_deg - turn_deg, seen.nearest_deg(self.tilts_deg[1])
        if self._has_one_tilt:
            gain_dbi = self._antenna.gain_toward_dbi(*direction)
        else:
            gain_dbi = self._antenna.tilted_gain_dbi(*direction, self.tilts_deg)
        return np.asarray(site.eirp_density_dbw_mhz + gain_dbi - site.gain_dbi)
