"""Losses that P.452 cannot go under, whatever the ground between two ends. They are tested, not proved."""

import math
from typing import NamedTuple

import numpy as np

from geoitu._arrays import Array
from geoitu._jit import formula, kernel
from geoitu.itu import p526
from geoitu.itu.p452 import formulas
from geoitu.propagation.sweep import least_bullington_db

# Equation 60 can fall so far under the line of sight's loss, and equation 64 under the lesser of its two.
_UNDER_SIGHT_DB, _UNDER_BOTH_DB = 0.9, 1.51
_MOST_COAST_DB = 6.0


class Air(NamedTuple):
    """What the paths of one site share."""

    frequency_ghz: float
    radius_km: float
    n0: float
    # Over land, half over the sea, all over the sea; and for troposcatter
    gas_db_km: tuple[float, float, float, float]
    lat: float
    is_vertical: bool
    may_be_sea: bool
    site_transmits: bool


@formula
def least_terms_db(d_km: float, percent: float, air: Air, heights_m: tuple[float, float]) -> tuple[float, float, float]:
    """The line of sight; troposcatter at no angle; and ducting with level horizons that add up to 1 km.

    `heights_m` are the most that the effective heights may be.
    """
    gas_db = d_km * min(air.gas_db_km[0], air.gas_db_km[2])
    sight_db = formulas.free_space_db(d_km, air.frequency_ghz) + gas_db + 2.6 * math.log10(percent / 50)
    scatter_db = formulas.troposcatter_db(d_km, 0.0, air.frequency_ghz, air.n0) + d_km * air.gas_db_km[3]
    land_km = 0.0 if air.may_be_sea else d_km
    climate = formulas.ducting_climate(min(max(abs(air.lat) - d_km / 222, 0.0), 70.0), land_km, land_km)
    log_beta = formulas.log_duct_percent(d_km, 0.0, heights_m, 0.0, air.radius_km, climate)
    duct_db = formulas.duct_entry_db(1.0, air.frequency_ghz) + gas_db - 2 * _MOST_COAST_DB * air.may_be_sea
    duct_db += formulas.duct_time_db(d_km, math.log10(percent) - log_beta, formulas.duct_exponent(d_km, log_beta))
    return sight_db - _UNDER_SIGHT_DB, scatter_db + formulas.troposcatter_time_db(percent), duct_db


@formula
def least_angle_mrad(slope_m_km: float) -> float:
    """No more than the arctangent, and quicker."""
    return slope_m_km / (1.0 + max(slope_m_km, 0.0) ** 2 / 3e6)


@formula
def least_end_db(horizon_mrad: float, radius_km: float, root_frequency: float) -> float:
    """No more than `duct_end_db`, for a horizon of this elevation or higher, at any distance."""
    return horizon_mrad * (
        0.264 * root_frequency if horizon_mrad > 0 else formulas.duct_db_mrad(radius_km, root_frequency)
    )


@formula
def shadowed_db(
    least: tuple[float, float, float], angle_mrad: float, duct_db: float, ducted_nu: float, near: float
) -> float:
    """Deep in shadow, from `least_terms_db`, what the horizons add to ducting, and ν at the larger radius."""
    diffracted_db = least[0] + (least_bullington_db(ducted_nu) if ducted_nu > 0 else 0.0)
    other_db = min(max(least[2] + duct_db, least[0]), diffracted_db)
    return float(min(least[1] + 0.573 * angle_mrad, other_db + near * (diffracted_db - other_db)) - _UNDER_BOTH_DB)


@kernel
def least_loss_db(
    distances_km: Array, percent: float, air: Air, over_low_m: Array, heights_m: tuple[float, float], horizons_km: float
) -> Array:
    """`over_low_m` are the transmitter's and the receiver's heights over the lowest ground.

    Beyond the horizon, the two horizon distances add up to `horizons_km` or more.
    """
    found_db, radius_km = np.empty(len(distances_km)), air.radius_km
    tx_km, rx_km = math.sqrt(0.002 * radius_km * over_low_m[0]), math.sqrt(0.002 * radius_km * over_low_m[1])
    for j, d_km in enumerate(distances_km):
        other_db, scatter_db, duct_db = least_terms_db(d_km, percent, air, heights_m)
        angle_mrad = max(1000 * (d_km - tx_km - rx_km) / radius_km, 0.0)
        if angle_mrad > 0:
            duct_db += 20 * math.log10(horizons_km)
            duct_db += formulas.duct_db_mrad(radius_km, air.frequency_ghz ** (1 / 3)) * angle_mrad
            sphere = d_km, over_low_m[0], over_low_m[1], formulas.DUCT_RADIUS_KM, air.frequency_ghz, True, 0.0
            diffraction_db = p526.bullington_loss_db(p526.sphere_terms(*sphere)[1], d_km)
            clear = formulas.clear_share(500 * ((d_km - tx_km) ** 2 - rx_km**2) / (radius_km * d_km))
            other_db += (1 - clear) * max(min(duct_db - other_db, diffraction_db), 0.0)
        found_db[j] = formulas.total_db(scatter_db + 0.573 * angle_mrad, other_db)
    return found_db
