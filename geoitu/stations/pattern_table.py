"""A maker's antenna pattern, and the gain between its two cuts."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoitu._arrays import Array, Numbers

Cut = tuple[tuple[float, float], ...]  # degrees from -180 to 180, and dB relative to the peak
DIPOLE_DBI = 2.15
_WIDEST_DISH_DEG = 10.0


@dataclass(frozen=True)
class PatternTable:
    """Horizontal angles count clockwise from the boresight, and vertical ones upward.

    Without `has_back`, the vertical cut beyond ±90° is only an estimate.
    """

    horizontal: Cut
    vertical: Cut | None = None
    gain_dbi: float | None = None
    band_ghz: tuple[float, float] | None = None
    has_back: bool = True

    @cached_property
    def digest(self) -> str:
        held = self.horizontal, self.vertical, self.gain_dbi, self.band_ghz, self.has_back
        return hashlib.sha256(repr(held).encode()).hexdigest()

    @cached_property
    def _cuts(self) -> tuple[Array, Array | None]:
        level = np.array(self.horizontal).T.copy()
        if self.vertical is not None:
            return level, np.array(self.vertical).T.copy()
        # Only a pencil beam can be taken as round.
        if np.interp([-_WIDEST_DISH_DEG / 2, _WIDEST_DISH_DEG / 2], level[0], level[1]).max() > -3:
            return level, None
        angles = np.union1d(level[0], -level[0])
        return level, np.array([angles, np.maximum(*(np.interp(a, level[0], level[1]) for a in (angles, -angles)))])

    def relative_db(self, aside_deg: Numbers, elevation_deg: Numbers, raised_deg: float) -> Numbers:
        """The higher of two estimates: the sum of the cuts, and their blend around the boresight."""
        level, upright = self._cuts
        aside, elevation, raised = np.radians(aside_deg), np.radians(elevation_deg), np.radians(raised_deg)
        forward, right = np.cos(elevation) * np.cos(aside), np.cos(elevation) * np.sin(aside)
        ahead = forward * np.cos(raised) + np.sin(elevation) * np.sin(raised)
        up = np.sin(elevation) * np.cos(raised) - forward * np.sin(raised)
        off_deg = np.degrees(np.arctan2(np.hypot(right, up), ahead))
        sum_db = np.interp(np.degrees(np.arctan2(right, ahead)), level[0], level[1])
        level_db = np.interp(np.copysign(off_deg, right), level[0], level[1])
        if upright is None:
            return np.maximum(sum_db, level_db)
        above_deg = np.degrees(np.arctan2(up, np.hypot(ahead, right)))
        front_db, back_db, upright_db = (
            np.interp(angle, upright[0], upright[1])
            for angle in (above_deg, np.copysign(180, up) - above_deg, np.copysign(off_deg, up))
        )
        share = up**2 / (up**2 + right**2 + 1e-18)
        blend_db = 10 * np.log10((1 - share) * 10 ** (level_db / 10) + share * 10 ** (upright_db / 10))
        return np.maximum(sum_db + (np.maximum(front_db, back_db) if self.has_back else front_db), blend_db)
