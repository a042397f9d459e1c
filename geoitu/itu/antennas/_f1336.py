"""Omnidirectional and sector antennas: ITU-R F.1336-5."""

import math

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Array, Numbers, within
from geoitu.itu.antennas._pointing import in_tilted_frame_deg, off_axis_deg, wrapped_deg

_TINY = 1e-12  # keeps the logarithms finite on the axis


def omni_gain_dbi(
    elevation_deg: ArrayLike,
    gain_dbi: float,
    frequency_ghz: float,
    *,
    tilt_deg: float = 0.0,
    mean: bool = False,
) -> Numbers:
    """An omnidirectional antenna, 0.4 to 70 GHz (F.1336 recommends 2.1, or 2.2 with `mean`).

    Parameters
    ----------
    elevation_deg : degrees
        Of the direction of interest, above the horizontal.
    tilt_deg : degrees
        The electrical tilt, positive downward (recommends 2.5).
    """
    within("frequency_ghz", frequency_ghz, 0.4, 70)
    within("tilt_deg", tilt_deg, -89, 89)
    tilted_deg = within("elevation_deg", elevation_deg, -90, 90) + tilt_deg
    tilted_deg = 90 * tilted_deg / (90 + np.where(tilted_deg >= 0, tilt_deg, -tilt_deg))
    x = np.maximum(np.abs(tilted_deg) / (107.6 * 10 ** (-0.1 * gain_dbi)), _TINY)
    k = 0.7 if frequency_ghz <= 3 else 0.0
    shift = math.log10(k + 1) / 1.2
    drop_db, main_end, shelf_end = (15, 1.0, math.sqrt(1.25 - shift)) if mean else (12, math.sqrt(1 - shift), 1.0)
    side_db = 10 * np.log10(np.where(x < shelf_end, 1.0, x**-1.5) + k) - drop_db
    return gain_dbi + np.where(x < main_end, -12 * x**2, side_db)[()]


def _low_band_db(z: Array, e: Array, z3: float, e3: float, mean: bool) -> Numbers:
    """Recommends 3.1, for ordinary antennas."""
    k_h, k_v, k_p = 0.8, 0.7, 0.7
    drop_db, main_end = (15, math.sqrt(1.33 - 0.33 * k_v)) if mean else (12, math.sqrt(1 - 0.36 * k_v))
    back_db = -drop_db + 10 * math.log10(1 + 8 * k_p) - 15 * math.log10(180 / e3)

    def horizontal_db(x: Numbers) -> Numbers:
        return np.maximum(np.where(x <= 0.5, -12 * x**2, -12 * x ** (2 - k_h) - 3 * (1 - 0.5**-k_h)), back_db)

    x = np.maximum(np.abs(e) / e3, _TINY)
    at_four_db = -drop_db + 10 * math.log10(4**-1.5 + k_v)
    # C of the text: the slope that reaches the back level at 90°.
    slope_db = (at_four_db - back_db) / math.log10(22.5 / e3) if e3 < 22.5 else 0.0
    vertical_db = np.select(
        [x < main_end, x < 4, x < 90 / e3],
        [-12 * x**2, -drop_db + 10 * np.log10(x**-1.5 + k_v), at_four_db - slope_db * np.log10(x / 4)],
        back_db,
    )
    across_db = horizontal_db(z / z3)
    return across_db + (1 - across_db / horizontal_db(180 / z3)) * vertical_db


def _high_band_db(z: Array, e: Array, z3: float, e3: float, mean: bool) -> Numbers:
    """Recommends 3.2."""
    drop_db, main_end = (15, 1.152) if mean else (12, 1.0)

    def ellipse_deg(angle_rad: Numbers, width_deg: Numbers) -> Numbers:
        return 1 / np.hypot(np.cos(angle_rad) / width_deg, np.sin(angle_rad) / e3)

    edge_deg = main_end * z3
    behind = np.maximum(z - edge_deg, 0) / max(180 - edge_deg, _TINY)
    off_deg = off_axis_deg(z, e, 0.0, 0.0)
    front_deg = ellipse_deg(np.arctan2(np.tan(np.radians(e)), np.sin(np.radians(z))), z3)
    back_deg = ellipse_deg(np.radians(e), ellipse_deg(behind * np.pi / 2, z3))
    x = np.maximum(off_deg / np.where(off_deg <= 90, front_deg, back_deg), _TINY)
    return np.where(x < main_end, -12 * x**2, -drop_db - 15 * np.log10(x))


def sector_gain_dbi(
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike,
    gain_dbi: float,
    frequency_ghz: float,
    *,
    beamwidth_deg: float,
    tilt_deg: float = 0.0,
    mean: bool = False,
) -> Numbers:
    """A sector antenna, 0.4 to 70 GHz (F.1336 recommends 3.1 to 3.3).

    Parameters
    ----------
    azimuth_deg : degrees
        Of the direction of interest, to either side of the boresight.
    elevation_deg : degrees
        Of the direction of interest, above the horizontal.
    beamwidth_deg : degrees
        The 3 dB beamwidth in azimuth. That in elevation follows from it and the gain.
    tilt_deg : degrees
        The mechanical tilt, positive downward (recommends 3.4).
    """
    within("frequency_ghz", frequency_ghz, 0.4, 70)
    within("beamwidth_deg", beamwidth_deg, 0.05, 360)
    aside_deg = np.abs(wrapped_deg(np.asarray(azimuth_deg, dtype=float)))
    z, e = in_tilted_frame_deg(aside_deg, within("elevation_deg", elevation_deg, -90, 90), -tilt_deg)

    vertical_width_deg = min(31000 * 10 ** (-0.1 * gain_dbi) / beamwidth_deg, 180)
    relative_db = _low_band_db if frequency_ghz < 6 else _high_band_db
    return gain_dbi + relative_db(z, e, beamwidth_deg, vertical_width_deg, mean)[()]
