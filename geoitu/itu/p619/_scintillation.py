"""Annex D: tropospheric scintillation."""

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Numbers, within

LOWEST_SCINTILLATION_DEG, LOWEST_SCINTILLATION_GHZ = 4.0, 4.0


def effective_diameter_m(gain_dbi: ArrayLike, frequency_ghz: ArrayLike) -> Numbers:
    """The diameter over which an antenna averages scintillation (P.619 equation 62).

    Parameters
    ----------
    gain_dbi : dBi
        Of the ground antenna, along the path.
    """
    return (
        0.3
        * 10 ** (0.05 * within("gain_dbi", gain_dbi, -10, 90))
        / (np.pi * within("frequency_ghz", frequency_ghz, 0.1, 100))
    )


def scintillation_intensity_db(
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    wet_refractivity: ArrayLike,
    effective_diameter_m: ArrayLike = 0.0,
) -> Numbers:
    """σ by P.618 §2.4.1, for 4 to 100 GHz and 4° or more (P.619 §D.2)."""
    f = within("frequency_ghz", frequency_ghz, LOWEST_SCINTILLATION_GHZ, 100)
    sine = np.sin(np.radians(within("elevation_deg", elevation_deg, LOWEST_SCINTILLATION_DEG, 90)))
    path_m = 2000 / (np.sqrt(sine**2 + 2.35e-4) + sine)
    x = 1.22 * within("effective_diameter_m", effective_diameter_m, 0) ** 2 * f / path_m
    squared = 3.86 * (x**2 + 1) ** (11 / 12) * np.sin(11 / 6 * np.arctan2(1, x)) - 7.08 * x ** (5 / 6)
    averaging = np.where(x < 7, np.sqrt(np.maximum(squared, 0)), 0.0)
    return (
        (0.0036 + 0.0001 * within("wet_refractivity", wet_refractivity, 0, 300)) * f ** (7 / 12) * averaging / sine**1.2
    )


def scintillation_loss_db(intensity_db: ArrayLike, time_percent: ArrayLike) -> Numbers:
    """The loss not exceeded for that share of time: negative, a gain, under 50 % (P.619 equations 63 and 64)."""
    p = within("time_percent", time_percent, 0.001, 99.999)
    enhancement = np.polyval([-0.0597, -0.0835, -1.258, 2.672], np.log10(p))
    fade = np.polyval([-0.061, 0.072, -1.71, 3.0], np.log10(100 - p))
    return within("intensity_db", intensity_db, 0) * np.where(p <= 50, -enhancement, fade)
