"""Building entry loss: ITU-R P.2109."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Numbers, within
from geoitu.errors import InputError, choices_hint
from geoitu.itu._normal import quantile, share_of

__all__ = ["building_entry_db"]

Building = Literal["traditional", "thermally_efficient"]
_COEFFICIENTS = {
    "traditional": (12.64, 3.72, 0.96, 9.6, 2.0, 9.1, -3.0, 4.5, -2.0),
    "thermally_efficient": (28.19, -3.00, 8.48, 13.5, 3.8, 27.8, -2.9, 9.4, -2.1),
}


def building_entry_db(
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    location_percent: ArrayLike,
    *,
    building: Building = "traditional",
) -> Numbers:
    """The loss on entering a building, for 0.08 to 100 GHz (P.2109 §3).

    Parameters
    ----------
    elevation_deg : degrees
        Of the path where it meets the façade, above the horizontal.
    """
    if building not in _COEFFICIENTS:
        raise InputError(f"unknown building {building!r}: {choices_hint(building, _COEFFICIENTS)}")
    r, s, t, u, v, w, x, y, z = _COEFFICIENTS[building]
    log_f = np.log10(within("frequency_ghz", frequency_ghz, 0.08, 100))
    slant_db = 0.212 * np.abs(within("elevation_deg", elevation_deg, -90, 90))
    deviate = quantile(share_of("location_percent", location_percent))
    a_db = r + s * log_f + t * log_f**2 + slant_db + (u + v * log_f) * deviate
    b_db = w + x * log_f + (y + z * log_f) * deviate
    return 10 * np.log10(10 ** (0.1 * a_db) + 10 ** (0.1 * b_db) + 10**-0.3)
