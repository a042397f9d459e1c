"""Annex F: whether rain scatter needs a full calculation."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Numbers, within
from geoitu.errors import InputError
from geoitu.itu import p838


class RainScatter(NamedTuple):
    """`received_dbw` is before the victim's antenna gain."""

    received_dbw: Numbers
    scattered_eirp_dbw: Numbers
    anisotropy_db: Numbers
    wide_length_m: Numbers

    def needs_full_calculation(self, threshold_dbw: Numbers) -> Numbers:
        """Whether the estimate comes within 20 dB of the victim's threshold."""
        return threshold_dbw - self.received_dbw < 20


def rain_scatter(
    *,
    frequency_ghz: ArrayLike,
    eirp_dbw: ArrayLike,
    unwanted_radius_m: ArrayLike,
    victim_radius_m: ArrayLike,
    unwanted_km: ArrayLike,
    victim_km: ArrayLike,
    scatter_deg: ArrayLike,
    rain_mm_h: ArrayLike,
    gas_db_km: ArrayLike = 0.0,
    elevation_deg: ArrayLike = 0.0,
    tilt_deg: ArrayLike = 45.0,
) -> RainScatter:
    """Scatter from the common volume of two beams (P.619 equations 74 to 81).

    Parameters
    ----------
    eirp_dbw : dBW
        The unwanted transmitter's e.i.r.p. toward the common volume.
    unwanted_radius_m, victim_radius_m : m
        Of that antenna's beam at the common volume, to its edge 3 dB down.
    unwanted_km, victim_km : km
        From that antenna to the common volume.
    scatter_deg : degrees
        Between the directions in which the power travels before and after it is scattered, from 10 to 90.
    rain_mm_h : mm/h
        The rain rate over one minute that is exceeded for the share of time of interest.
    elevation_deg : degrees
        Of the unwanted beam in the rain, above the horizontal.
    """
    f, rain = within("frequency_ghz", frequency_ghz, 1, 100), within("rain_mm_h", rain_mm_h, 0.01, 1000)
    own_m, other_m = (
        within("unwanted_radius_m", unwanted_radius_m, 0.01),
        within("victim_radius_m", victim_radius_m, 0.01),
    )
    to_km, from_km = within("unwanted_km", unwanted_km, 0.001), within("victim_km", victim_km, 0.001)
    angle, gas = np.radians(within("scatter_deg", scatter_deg, 10, 90)), within("gas_db_km", gas_db_km, 0)
    r1, r2 = np.minimum(own_m, other_m), np.maximum(own_m, other_m)
    l1 = 2 * r2 / np.sin(angle)  # (74a)
    l2 = np.maximum(l1 * np.cos(angle), 2 * r1 / np.sin(angle))  # (74b), dividing where the text multiplies
    if (np.maximum(l1, l2) > 6600 * rain**-0.08).any():
        raise InputError("the common volume is longer than a rain cell, so P.619 Annex F does not hold")

    flux_dbw_m2 = within("eirp_dbw", eirp_dbw, -200, 200) - 20 * np.log10(to_km) - gas * to_km - 71.0  # (75)
    length_m = np.where(own_m <= other_m, l1, l2)
    lost_db = 0.001 * p838.rain_db_km(rain, f, elevation_deg, tilt_deg) * length_m  # (77)
    scattered_dbw = flux_dbw_m2 + 10 * np.log10(np.pi * own_m**2 * (1 - 10 ** (-0.1 * lost_db)))  # (76), (78)
    eirp = scattered_dbw - 10 * np.log10(own_m**2 * length_m / (r1**2 * l1))  # (79)
    above = np.maximum(f - 10, 0)
    anisotropy_db = 0.001 * rain**0.4 * np.cos(angle) * (2 * above**1.6 - 2.5 * above**1.7)  # (80)
    return RainScatter(
        eirp + anisotropy_db - 20 * np.log10(from_km * f) - gas * from_km - 92.4, eirp, anisotropy_db, l2
    )
