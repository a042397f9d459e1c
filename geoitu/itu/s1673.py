"""Worst-case interference from highly elliptical systems into geostationary networks: ITU-R S.1673-1."""

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Numbers, within
from geoitu._physics import LIGHT_M_NS
from geoitu.itu.p619 import GEOSTATIONARY_ALTITUDE_KM
from geoitu.itu.sf1719 import BOLTZMANN_J_K

__all__ = [
    "delta_t_over_t_percent",
    "effective_area_db_m2",
    "epfd_dbw_m2",
    "noise_dbw_hz",
    "power_sum_db",
    "uplink_pfd_dbw_m2",
]


def effective_area_db_m2(gain_dbi: Numbers, frequency_ghz: ArrayLike) -> Numbers:
    """An antenna's effective area, for 10 to 30 GHz: the last two terms of equations 1 and 5.

    Parameters
    ----------
    gain_dbi : dBi
        Of the victim's antenna, toward the source.
    """
    wavelength_m = LIGHT_M_NS / within("frequency_ghz", frequency_ghz, 10, 30)
    return gain_dbi + 10 * np.log10(wavelength_m**2 / (4 * np.pi))


def noise_dbw_hz(temperature_k: ArrayLike) -> Numbers:
    """The density of thermal noise (equations 2 and 6).

    Parameters
    ----------
    temperature_k : K
        The noise temperature of the victim's receiving system.
    """
    return 10 * np.log10(BOLTZMANN_J_K * within("temperature_k", temperature_k, 1))


def uplink_pfd_dbw_m2(eirp_dbw: Numbers) -> Numbers:
    """At a geostationary satellite straight overhead, in the e.i.r.p.'s bandwidth (equations 4 and 16)."""
    return eirp_dbw - 10 * np.log10(4 * np.pi * GEOSTATIONARY_ALTITUDE_KM**2) - 60


def power_sum_db(levels_db: ArrayLike, counts: ArrayLike = 1) -> Numbers:
    """The sum of powers over the last axis (equations 8, 9, 11, 12, 15 and 18 to 20)."""
    return 10 * np.log10(np.sum(within("counts", counts, 1) * 10 ** (np.atleast_1d(levels_db) / 10), axis=-1))


def delta_t_over_t_percent(interference_dbw_hz: Numbers, noise_dbw_hz: Numbers) -> Numbers:
    """ΔT/T, by which interference raises the noise (equations 3, 7, 10 and 13)."""
    return 100 * 10 ** ((interference_dbw_hz - noise_dbw_hz) / 10)


def epfd_dbw_m2(pfd_dbw_m2: Numbers, gain_dbi: Numbers, peak_gain_dbi: Numbers) -> Numbers:
    """The equivalent flux density of one source, in the pfd's bandwidth (equations 14 and 17).

    Parameters
    ----------
    gain_dbi : dBi
        Of the victim's antenna, toward the source.
    """
    return pfd_dbw_m2 + gain_dbi - peak_gain_dbi
