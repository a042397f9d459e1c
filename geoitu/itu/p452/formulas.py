"""The terms of P.452-18, for one profile and for the compiled sweep alike.

Distances are in km, heights in m and angles in mrad. From (58) on, equations have the numbers of edition 17.
"""

import math

import numpy as np

from geoitu._arrays import Numbers
from geoitu._jit import formula
from geoitu.itu import p676

__all__: list[str] = []

HIGHEST_GHZ = 50.0
DUCT_RADIUS_KM = 3 * 6371.0  # (6b)
# (6e): no clutter lies nearer to an antenna
CLEARING_KM = 0.05
_LN10 = math.log(10.0)


def median_radius_km(delta_n: float) -> float:
    """Equations 5 and 6a."""
    return 6371.0 * 157.0 / (157.0 - delta_n)


def gas_db_km(frequency_ghz: float, vapour_g_m3: Numbers, pressure_hpa: float = 1013, celsius: float = 15) -> Numbers:
    """P.676's line sum, which P.452 takes down to 0.1 GHz."""
    return p676.line_sum(frequency_ghz, pressure_hpa, celsius + 273.15, vapour_g_m3).total_db_km


@formula
def ducting_climate(lat: float, land_km: float, inland_km: float) -> tuple[float, float]:
    """β0 in percent, and τ, from the longest stretches of land and of inland (equations 2 to 4)."""
    tau = 1.0 - math.exp(-4.12e-4 * inland_km**2.41)
    both = math.exp(-_LN10 * land_km / (16.0 - 6.6 * tau)) + math.exp(-5.0 * _LN10 * (0.496 + 0.354 * tau))
    log_mu1 = min(0.2 * math.log(both), 0.0)
    if abs(lat) > 70.0:
        return 4.17 * math.exp(1.3 * log_mu1), tau
    return math.exp(_LN10 * (1.67 - 0.015 * abs(lat)) + (0.065 + 0.0176 * abs(lat)) * log_mu1), tau


@formula
def _inverse_normal(share: float) -> float:
    """Attachment 3, equation 172."""
    t = math.sqrt(-2.0 * math.log(max(share, 1e-6)))
    return (2.515516698 + t * (0.802853 + 0.010328 * t)) / (1.0 + t * (1.432788 + t * (0.189269 + 0.001308 * t))) - t


@formula
def duct_share(percent: float, beta0_percent: float) -> float:
    """F_i of equation 41a."""
    return _inverse_normal(percent / 100.0) / _inverse_normal(beta0_percent / 100.0) if percent > beta0_percent else 1.0


@formula
def diffraction_db(median_db: float, ducted_db: float, percent: float, share: float) -> float:
    """L_dp of equation 42."""
    return median_db + share * (ducted_db - median_db) if percent < 50.0 else median_db


@formula
def free_space_db(distance_km: Numbers, frequency_ghz: float) -> Numbers:
    """Equation 8, without the gas."""
    return 92.4 + 20.0 * np.log10(frequency_ghz * distance_km)


@formula
def focusing_db_per_decade(horizons_km: Numbers) -> Numbers:
    """Times log(p / 50), it is the enhancement by multipath of equations 10a and 10b."""
    return 2.6 * (1.0 - np.exp(-0.1 * horizons_km))


@formula
def troposcatter_db(distance_km: Numbers, angle_mrad: Numbers, frequency_ghz: float, n0: float) -> Numbers:
    """Equations 45 and 45a at the median, without the gas and the coupling loss."""
    by_frequency_db = 25.0 * math.log10(frequency_ghz) - 2.5 * math.log10(frequency_ghz / 2.0) ** 2
    return 190.0 + by_frequency_db + 20.0 * np.log10(distance_km) + 0.573 * angle_mrad - 0.15 * n0


@formula
def troposcatter_time_db(percent: float) -> float:
    """The last term of equation 45."""
    return float(-10.1 * math.log10(50.0 / percent) ** 0.7)


def coupling_db(both_gains_dbi: Numbers) -> Numbers:
    """L_c of equation 45b."""
    return 0.051 * np.exp(0.055 * both_gains_dbi)


@formula
def duct_entry_db(horizons_km: Numbers, frequency_ghz: float) -> Numbers:
    """A_f of equations 47 and 47a, without what each end adds."""
    low_db = 45.375 - 137.0 * frequency_ghz + 92.5 * frequency_ghz**2 if frequency_ghz < 0.5 else 0.0
    return 102.45 + 20.0 * np.log10(frequency_ghz * horizons_km) + low_db


@formula
def duct_db_mrad(radius_km: float, root_frequency: float) -> float:
    """γ_d of equation 51. `root_frequency` is the cube root of GHz."""
    return 5e-5 * radius_km * root_frequency


@formula
def duct_end_db(horizon_mrad: float, horizon_km: float, radius_km: float, root_frequency: float) -> float:
    """One end's site shielding (48), and its part of the angular distance (52a)."""
    over_mrad = horizon_mrad - 0.1 * horizon_km
    loss_db = duct_db_mrad(radius_km, root_frequency) * min(horizon_mrad, 0.1 * horizon_km)
    if over_mrad > 0.0:
        loss_db += 20.0 * math.log10(1.0 + 0.361 * over_mrad * math.sqrt(root_frequency**3 * horizon_km))
        loss_db += 0.264 * over_mrad * root_frequency
    return loss_db


@formula
def coast_db(coast_km: float, horizon_km: float, altitude_m: float, sea_fraction: float) -> float:
    """The coupling of one end into a duct over the sea (equation 49)."""
    if sea_fraction < 0.75 or coast_km > min(horizon_km, 5.0):
        return 0.0
    return -3.0 * math.exp(-0.25 * coast_km**2) * (1.0 + math.tanh(0.07 * (50.0 - altitude_m)))


@formula
def log_duct_percent(
    distance_km: float,
    between_horizons_km: float,
    heights_m: tuple[float, float],
    roughness_m: float,
    radius_km: float,
    climate: tuple[float, float],
) -> float:
    """log β of equations 54 to 56, which can be too small for a number itself."""
    beta0_percent, tau = climate
    alpha = max(-0.6 - 3.5e-9 * distance_km**3.1 * tau, -3.4)
    roots = math.sqrt(max(heights_m[0], 1e-3)) + math.sqrt(max(heights_m[1], 1e-3))
    log_mu2 = min(alpha * math.log10(500.0 * distance_km**2 / (radius_km * roots**2)), 0.0)
    log_mu3 = -4.6e-5 * max(roughness_m - 10.0, 0.0) * (43.0 + 6.0 * min(between_horizons_km, 40.0)) / _LN10
    return math.log10(beta0_percent) + log_mu2 + log_mu3


@formula
def duct_exponent(distance_km: float, log_beta: float) -> float:
    """Γ of equation 53a."""
    fading = (9.51 - 4.8 * log_beta + 0.198 * log_beta**2) * 1e-6 * distance_km**1.13
    return 1.076 * math.exp(-1.012 * math.log(2.0058 - log_beta) - fading)


@formula
def duct_time_db(distance_km: float, decades: float, exponent: float) -> float:
    """A(p) of equation 53. `decades` is log(p / β)."""
    return -12.0 + (1.2 + 0.0037 * distance_km) * decades + 12.0 * math.exp(_LN10 * decades * exponent)


@formula
def clear_share(shadow_m_km: float) -> float:
    """F_j of equation 58, from how far the transmitter's horizon stands over its line to the receiver."""
    return 0.0 if shadow_m_km > 3.0 else 1.0 if shadow_m_km < -3.0 else 0.5 * (1.0 - math.tanh(8.0 * shadow_m_km))


@formula
def near_share(distance_km: float) -> float:
    """F_k of equation 59."""
    return 0.5 * (1.0 - math.tanh(0.075 * (distance_km - 20.0)))


@formula
def beyond_sight_db(sight_db: float, diffracted_db: float, ducting_db: float, near: float) -> float:
    """L_bda of equations 61 and 62, written so that nothing overflows."""
    gap_db = abs(ducting_db - sight_db)
    least_db = max(ducting_db, sight_db) + (2.5 * math.log1p(math.exp(-gap_db / 2.5)) if gap_db < 60.0 else 0.0)
    return diffracted_db if least_db > diffracted_db else least_db + near * (diffracted_db - least_db)


@formula
def in_sight_db(sight_db: tuple[float, float], median_db: float, over_land_db: float, share: float) -> float:
    """L_minb0p of equation 60. `sight_db` is L_b0p and L_b0β, and `median_db` is L_bd50."""
    return sight_db[0] + over_land_db if share == 1.0 else median_db + share * (sight_db[1] + over_land_db - median_db)


@formula
def total_db(scatter_db: float, other_db: float) -> float:
    """L_b of equation 64."""
    gap_db = abs(scatter_db - other_db)
    if gap_db > 35.0:
        return min(scatter_db, other_db)
    share = math.exp(-0.2 * _LN10 * gap_db)
    return min(scatter_db, other_db) - 5.0 / _LN10 * (share if share < 1e-4 else math.log1p(share))
