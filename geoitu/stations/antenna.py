"""A fixed-service antenna as it is mounted."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from geoitu._arrays import Numbers
from geoitu.errors import RangeError
from geoitu.itu import antennas
from geoitu.stations.pattern_table import PatternTable

DISHES = ("f699", "f1245")
PATTERNS = (*DISHES, "sector", "omni")


@dataclass(frozen=True)
class Antenna:
    """An antenna's pattern and pointing. A sector with no azimuth has its peak gain at every azimuth."""

    pattern: str
    gain_dbi: float
    frequency_ghz: float
    beamwidth_deg: float = 360.0
    azimuth_deg: float | None = None
    elevation_deg: float = 0.0
    table: PatternTable | None = None
    # A second pattern that it may have instead. In each direction the higher of the two gains counts.
    or_pattern: str | None = None

    def tilted_gain_dbi(self, azimuth_deg: Numbers, elevation_deg: Numbers, tilts_deg: tuple[float, float]) -> Numbers:
        """The gain of a level antenna that is tilted toward each direction, as far as `tilts_deg` allow."""
        boresight_deg = self.azimuth_deg or 0.0
        aside_deg = azimuth_deg - boresight_deg
        tilt_deg = antennas.nearest_tilt_deg(aside_deg, elevation_deg, tilts_deg)
        if self.pattern in DISHES and not self.or_pattern:  # round, so only the angle from its axis counts
            return self._dish_dbi(antennas.off_axis_deg(aside_deg, elevation_deg, 0.0, tilt_deg))
        aside_deg, above_deg = antennas.in_tilted_frame_deg(aside_deg, elevation_deg, tilt_deg)
        return self.gain_toward_dbi(boresight_deg + aside_deg, above_deg)

    def _dish_dbi(self, off_axis_deg: Numbers) -> Numbers:
        dish = antennas.f699_gain_dbi if self.pattern == "f699" else antennas.f1245_gain_dbi
        return dish(off_axis_deg, self.gain_dbi, self.frequency_ghz)

    def gain_toward_dbi(self, azimuth_deg: Numbers, elevation_deg: Numbers = 0.0) -> Numbers:
        """The gain toward each direction, whose azimuth is clockwise from north."""
        if self.or_pattern:
            first = replace(self, or_pattern=None)
            second = replace(first, pattern=self.or_pattern)
            return np.maximum(
                first.gain_toward_dbi(azimuth_deg, elevation_deg), second.gain_toward_dbi(azimuth_deg, elevation_deg)
            )
        is_level_dish = self.pattern in DISHES and not self.elevation_deg
        if is_level_dish and self.azimuth_deg is not None and not np.any(elevation_deg):
            # The off-axis angle needs no trigonometry. The elevations are zeros, and are added for their shape.
            aside_deg = np.abs(antennas.wrapped_deg(np.subtract(azimuth_deg, self.azimuth_deg))) + elevation_deg
            return self._dish_dbi(np.minimum(aside_deg, 180))

        azimuth_deg, elevation_deg = np.broadcast_arrays(azimuth_deg, elevation_deg)
        aside_deg = 0.0 * azimuth_deg if self.azimuth_deg is None else azimuth_deg - self.azimuth_deg
        if self.table is not None:
            return self.gain_dbi + self.table.relative_db(aside_deg, elevation_deg, self.elevation_deg)
        if self.pattern == "omni":
            if not elevation_deg.any() and not self.elevation_deg:  # needs no model, so any band will do
                return self.gain_dbi + 0.0 * aside_deg
            return antennas.omni_gain_dbi(
                elevation_deg, self.gain_dbi, self.frequency_ghz, tilt_deg=-self.elevation_deg
            )
        if self.pattern == "sector":
            return antennas.sector_gain_dbi(
                aside_deg,
                elevation_deg,
                self.gain_dbi,
                self.frequency_ghz,
                beamwidth_deg=self.beamwidth_deg,
                tilt_deg=-self.elevation_deg,
            )
        return self._dish_dbi(antennas.off_axis_deg(aside_deg, elevation_deg, 0.0, self.elevation_deg))


@lru_cache(maxsize=65536)
def range_error(pattern: str, gain_dbi: float, frequency_ghz: float) -> RangeError | None:
    """The error that a reference pattern raises for this gain and frequency, or None if both are in its range."""
    try:
        Antenna(pattern, gain_dbi, frequency_ghz, beamwidth_deg=90).gain_toward_dbi(0.0)
    except RangeError as error:
        return error
    return None
