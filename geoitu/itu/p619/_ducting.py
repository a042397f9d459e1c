"""§2.6: diffraction over terrain, relieved by ducting."""

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Numbers, within


def ducted_diffraction_db(
    diffraction_db: ArrayLike,
    *,
    frequency_ghz: ArrayLike,
    time_percent: ArrayLike,
    lat: ArrayLike,
    horizon_mrad: ArrayLike,
    horizon_km: ArrayLike,
) -> Numbers:
    """L_dtb, the diffraction loss as ducting relieves it (P.619 equations 13 to 13e).

    Ducting does not relieve the loss behind a building: take that as it is.

    Parameters
    ----------
    diffraction_db : dB
        The loss over a knife edge or a finite screen of terrain, by P.526.
    """
    loss_db = np.maximum(within("diffraction_db", diffraction_db, -10), 0)
    f, p = within("frequency_ghz", frequency_ghz, 0.1, 100), within("time_percent", time_percent, 0.001, 99.999)
    lats, d_h = np.abs(within("lat", lat, -90, 90)), within("horizon_km", horizon_km, 0)
    beta = np.where(lats <= 70, 10 ** (1.67 - 0.015 * lats), 4.17)  # (13c)
    d, log_beta = 600 / (1 + f), np.log10(beta)
    decay = np.exp(-(9.51 - 4.8 * log_beta + 0.198 * log_beta**2) * 1e-6 * d**1.13)
    gamma = 1.076 / (2.0058 - log_beta) ** 1.012 * decay  # (13b)
    time_db = (1.2 + 0.0037 * d) * np.log10(p / beta) + 12 * ((p / beta) ** gamma - 1)  # (13a)
    angle = np.maximum(within("horizon_mrad", horizon_mrad, -1571, 1571) - 0.1 * d_h, 0)  # (13e)
    shielding_db = 20 * np.log10(1 + 0.361 * angle * np.sqrt(f * d_h)) + 0.264 * angle * f ** (1 / 3)  # (13d)
    return np.maximum(loss_db + np.minimum(time_db + shielding_db, 0), 0)
