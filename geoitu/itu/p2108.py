"""Clutter loss: ITU-R P.2108-1. Each loss is the one not exceeded at that percentage of locations."""

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Numbers, within
from geoitu.itu._normal import quantile, share_of

__all__ = ["earth_space_clutter_db", "terrestrial_clutter_db"]


def earth_space_clutter_db(frequency_ghz: ArrayLike, elevation_deg: ArrayLike, location_percent: ArrayLike) -> Numbers:
    """The clutter loss at the ground end of a slant path, for 10 to 100 GHz (P.2108 §3.3)."""
    f, t = within("frequency_ghz", frequency_ghz, 10, 100), within("elevation_deg", elevation_deg, 0, 90)
    share = share_of("location_percent", location_percent)
    cotangent = np.maximum(1 / np.tan(0.05 * (1 - t / 90) + np.radians(t)), 0)
    return (-93 * f**0.175 * np.log1p(-share) * cotangent) ** ((90 - t) / 180) - 1 + 0.6 * quantile(share)


def terrestrial_clutter_db(frequency_ghz: ArrayLike, distance_km: ArrayLike, location_percent: ArrayLike) -> Numbers:
    """The clutter loss at one end of a path of at least 0.25 km, for 0.5 to 67 GHz (P.2108 §3.2)."""
    f, d = within("frequency_ghz", frequency_ghz, 0.5, 67), within("distance_km", distance_km, 0.25)
    deviate = quantile(share_of("location_percent", location_percent))
    long_weight = (10 ** (-5 * np.log10(f) - 12.5) + 10**-16.5) ** 0.4

    def loss_db(d_km: Numbers) -> Numbers:
        short_weight = 10 ** (-0.2 * (32.98 + 23.9 * np.log10(d_km) + 3 * np.log10(f)))
        both = long_weight + short_weight
        return -5 * np.log10(both) + np.sqrt((16 * long_weight + 36 * short_weight) / both) * deviate

    return np.minimum(loss_db(d), loss_db(2.0))
