"""A maker's antenna pattern, and the gain between its two cuts."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoitu._arrays import Array, Numbers

Cut = tuple[tuple[float, float], ...]  # degrees from -180 to 180, and dB relative to the peak
DIPOLE_DBI = 2.15
_WIDEST_DISH_DEG = 10.0


def _cut_db(cut: Array, angles_deg: Numbers) -> Array:
    """Interpolate in a cut, which has a row of angles and a row of gains."""
    return np.asarray(np.interp(angles_deg, cut[0], cut[1]))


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
        contents = self.horizontal, self.vertical, self.gain_dbi, self.band_ghz, self.has_back
        return hashlib.sha256(repr(contents).encode()).hexdigest()

    @cached_property
    def _cuts(self) -> tuple[Array, Array | None]:
        """The horizontal and the vertical cut, each as a row of angles and a row of gains.

        A pencil beam with no vertical cut is taken to be round, with the higher of its two horizontal sides.
        """
        horizontal = np.array(self.horizontal).T.copy()
        if self.vertical is not None:
            return horizontal, np.array(self.vertical).T.copy()
        is_wide = _cut_db(horizontal, np.array([-_WIDEST_DISH_DEG / 2, _WIDEST_DISH_DEG / 2])).max() > -3
        if is_wide:
            return horizontal, None
        angles_deg = np.union1d(horizontal[0], -horizontal[0])
        higher_db = np.maximum(_cut_db(horizontal, angles_deg), _cut_db(horizontal, -angles_deg))
        return horizontal, np.array([angles_deg, higher_db])

    def relative_db(self, aside_deg: Numbers, elevation_deg: Numbers, raised_deg: float) -> Numbers:
        """The gain relative to the peak, toward a direction, of an antenna whose boresight is `raised_deg` up.

        It is the higher of two estimates: the sum of the cuts, and their blend around the boresight.
        """
        horizontal, vertical = self._cuts
        # The direction as a unit vector in the antenna's own frame: ahead, right and up
        aside, elevation, raised = np.radians(aside_deg), np.radians(elevation_deg), np.radians(raised_deg)
        forward = np.cos(elevation) * np.cos(aside)
        right = np.cos(elevation) * np.sin(aside)
        ahead = forward * np.cos(raised) + np.sin(elevation) * np.sin(raised)
        up = np.sin(elevation) * np.cos(raised) - forward * np.sin(raised)
        off_axis_deg = np.degrees(np.arctan2(np.hypot(right, up), ahead))

        azimuth_db = _cut_db(horizontal, np.degrees(np.arctan2(right, ahead)))
        horizontal_db = _cut_db(horizontal, np.copysign(off_axis_deg, right))
        if vertical is None:
            return np.maximum(azimuth_db, horizontal_db)

        above_deg = np.degrees(np.arctan2(up, np.hypot(ahead, right)))
        elevation_db = _cut_db(vertical, above_deg)
        if self.has_back:
            elevation_db = np.maximum(elevation_db, _cut_db(vertical, np.copysign(180, up) - above_deg))

        vertical_db = _cut_db(vertical, np.copysign(off_axis_deg, up))
        vertical_share = up**2 / (up**2 + right**2 + 1e-18)
        blend = (1 - vertical_share) * 10 ** (horizontal_db / 10) + vertical_share * 10 ** (vertical_db / 10)
        return np.maximum(azimuth_db + elevation_db, 10 * np.log10(blend))
