"""The link equation of ITU-R SF.1719, from the appendix to its Annex 1."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Numbers, within
from geoitu.itu import p676

__all__ = [
    "bandwidth_correction_db",
    "free_space_loss_db",
    "gas_db_km",
    "interference_dbw",
    "interference_limit_dbw",
    "noise_dbw",
    "overlap_mhz",
]

BOLTZMANN_J_K = 1.380649e-23
LONG_TERM_I_OVER_N_DB = -10.0
# §4.2.1: each I/N in dB, and the percentage of time for which it may be exceeded
CRITERIA = ((LONG_TERM_I_OVER_N_DB, 20.0), (9.0, 0.001))


def free_space_loss_db(distance_km: ArrayLike, frequency_ghz: ArrayLike) -> Numbers:
    """L_FSL of the appendix, whose constant is 0.01 dB under that of P.619 equation 1."""
    product = within("distance_km", distance_km, 1e-9) * within("frequency_ghz", frequency_ghz, 1e-9)
    return 92.44 + 20 * np.log10(product)


@lru_cache(maxsize=4096)
def gas_db_km(frequency_ghz: float) -> float:
    """γ_a of the appendix: P.676 at 7.2 g/m³ and 20 °C. It is 0 under 1 GHz, where P.676 ends."""
    if frequency_ghz < p676.LOWEST_GHZ:
        return 0.0
    gas = p676.specific_attenuation(frequency_ghz, temperature_k=293.15, vapour_density_g_m3=7.2)
    return float(gas.total_db_km)


def bandwidth_correction_db(terminal_bandwidth_mhz: ArrayLike, receiver_bandwidth_mhz: ArrayLike) -> Numbers:
    """BW_cor of the appendix: the terminal's power that falls outside a narrower receiver."""
    terminal = within("terminal_bandwidth_mhz", terminal_bandwidth_mhz, 1e-9)
    receiver = within("receiver_bandwidth_mhz", receiver_bandwidth_mhz, 1e-9)
    return np.maximum(0.0, 10 * np.log10(terminal / receiver))


def overlap_mhz(centre1_mhz: Numbers, width1_mhz: Numbers, centre2_mhz: Numbers, width2_mhz: Numbers) -> Numbers:
    """The bandwidth that two channels share, to the hertz. It stands for the receiver's in BW_cor."""
    shared_mhz = np.round((width1_mhz + width2_mhz) / 2 - np.abs(centre1_mhz - centre2_mhz), 6)
    return np.clip(shared_mhz, 0, np.minimum(width1_mhz, width2_mhz))


def noise_dbw(bandwidth_mhz: Numbers, noise_figure_db: Numbers) -> Numbers:
    """A receiver's thermal noise at 290 K, as in Table 1."""
    return 10 * np.log10(BOLTZMANN_J_K * 290 * bandwidth_mhz * 1e6) + noise_figure_db


def interference_limit_dbw(bandwidth_mhz: Numbers, noise_figure_db: Numbers) -> Numbers:
    """The appendix's long-term allowance: a tenth of the thermal noise."""
    return noise_dbw(bandwidth_mhz, noise_figure_db) + LONG_TERM_I_OVER_N_DB


def interference_dbw(
    *,
    power_dbw: Numbers,
    terminal_gain_dbi: Numbers,
    path_loss_db: Numbers,
    receiver_gain_dbi: Numbers,
    bandwidth_correction_db: Numbers,
    feeder_loss_db: Numbers = 0.0,
) -> Numbers:
    """I of the appendix: a terminal's power at a fixed receiver's input."""
    radiated_dbw = power_dbw - feeder_loss_db + terminal_gain_dbi
    return radiated_dbw + receiver_gain_dbi - bandwidth_correction_db - path_loss_db
