"""Specific attenuation by rain: ITU-R P.838-3."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Array, Numbers, within

__all__ = ["RainCoefficients", "rain_coefficients", "rain_db_km"]

# Tables 1 to 4, for log k and then α, horizontal and then vertical: a_j, b_j, c_j, and the straight line's two terms
_FITS = (
    (
        (-5.33980, -0.35351, -0.23789, -0.94158),
        (-0.10008, 1.26970, 0.86036, 0.64552),
        (1.13098, 0.45400, 0.15354, 0.16817),
        (-0.18961, 0.71147),
    ),
    (
        (-3.80595, -3.44965, -0.39902, 0.50167),
        (0.56934, -0.22911, 0.73042, 1.07319),
        (0.81061, 0.51059, 0.11899, 0.27195),
        (-0.16398, 0.63297),
    ),
    (
        (-0.14318, 0.29591, 0.32177, -5.37610, 16.1721),
        (1.82442, 0.77564, 0.63773, -0.96230, -3.29980),
        (-0.55187, 0.19822, 0.13164, 1.47828, 3.43990),
        (0.67849, -1.95537),
    ),
    (
        (-0.07771, 0.56727, -0.20238, -48.2991, 48.5833),
        (2.33840, 0.95545, 1.14520, 0.791669, 0.791459),
        (-0.76284, 0.54039, 0.26809, 0.116226, 0.116479),
        (-0.053739, 0.83433),
    ),
)


class RainCoefficients(NamedTuple):
    k: Numbers
    alpha: Numbers


def _fitted(x: Array, fit: tuple[tuple[float, ...], ...]) -> Numbers:
    a, b, c, line = map(np.array, fit)
    return (a * np.exp(-(((x[..., None] - b) / c) ** 2))).sum(axis=-1) + line[0] * x + line[1]


def rain_coefficients(frequency_ghz: ArrayLike, elevation_deg: ArrayLike, tilt_deg: ArrayLike) -> RainCoefficients:
    """k and α of the power law for rain, for 1 to 1,000 GHz (P.838 equations 2 to 5)."""
    x = np.asarray(np.log10(within("frequency_ghz", frequency_ghz, 1, 1000)))
    log_h, log_v, alpha_h, alpha_v = (_fitted(x, fit) for fit in _FITS)
    level = np.cos(np.radians(within("elevation_deg", elevation_deg, -90, 90))) ** 2
    y = level * np.cos(2 * np.radians(within("tilt_deg", tilt_deg, -180, 180)))
    k_h, k_v = 10**log_h * (1 + y) / 2, 10**log_v * (1 - y) / 2
    return RainCoefficients(k_h + k_v, (k_h * alpha_h + k_v * alpha_v) / (k_h + k_v))


def rain_db_km(
    rain_mm_h: ArrayLike, frequency_ghz: ArrayLike, elevation_deg: ArrayLike, tilt_deg: ArrayLike
) -> Numbers:
    """The specific attenuation by rain (P.838 equation 1)."""
    k, alpha = rain_coefficients(frequency_ghz, elevation_deg, tilt_deg)
    return k * within("rain_mm_h", rain_mm_h, 0, 1000) ** alpha
