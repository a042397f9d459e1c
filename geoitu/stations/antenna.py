"""A fixed-service antenna as it is mounted."""

from dataclasses import dataclass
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
    """A sector without an azimuth stands for sectors all round: it has its peak gain at every azimuth."""

    pattern: str
    gain_dbi: float
    frequency_ghz: float
    beamwidth_deg: float = 360.0
    azimuth_deg: float | None = None
    elevation_deg: float = 0.0
    table: PatternTable | None = None

    def gain_toward_dbi(self, azimuth_deg: Numbers, elevation_deg: Numbers = 0.0) -> Numbers:
        azimuth_deg, elevation_deg = np.broadcast_arrays(azimuth_deg, elevation_deg)
        aside_deg = 0.0 * azimuth_deg if self.azimuth_deg is None else azimuth_deg - self.azimuth_deg
        if self.table is not None:
            return self.gain_dbi + self.table.relative_db(aside_deg, elevation_deg, self.elevation_deg)
        peak = (self.gain_dbi, self.frequency_ghz)
        if self.pattern == "omni":
            if not elevation_deg.any() and not self.elevation_deg:  # needs no model, so any band will do
                return self.gain_dbi + 0.0 * aside_deg
            return antennas.omni_gain_dbi(elevation_deg, *peak, tilt_deg=-self.elevation_deg)
        if self.pattern == "sector":
            return antennas.sector_gain_dbi(
                aside_deg,
                elevation_deg,
                *peak,
                beamwidth_deg=self.beamwidth_deg,
                tilt_deg=-self.elevation_deg,
            )
        dish = antennas.f699_gain_dbi if self.pattern == "f699" else antennas.f1245_gain_dbi
        return dish(antennas.off_axis_deg(aside_deg, elevation_deg, 0.0, self.elevation_deg), *peak)


@lru_cache(maxsize=65536)
def range_error(pattern: str, gain_dbi: float, frequency_ghz: float) -> RangeError | None:
    """Why a reference pattern does not hold for this gain and frequency, if it does not."""
    try:
        Antenna(pattern, gain_dbi, frequency_ghz, beamwidth_deg=90).gain_toward_dbi(0.0)
    except RangeError as error:
        return error
    return None
