"""Gas along a terrestrial path, in air that thins with altitude."""

from functools import lru_cache

import numpy as np

from geoitu._arrays import Array
from geoitu._jit import walk
from geoitu.itu import p676, p835, sf1719

_STEP_M = 250.0
_ALTITUDES_KM = np.arange(0, 20, _STEP_M / 1000)


@lru_cache(maxsize=4096)
def gas_table_db_km(frequency_ghz: float, given_db_km: float | None) -> Array:
    """The specific attenuation by gas at every 250 m of altitude, for `gas_at_db_km` to interpolate.

    It is P.676's in P.835's atmosphere, capped at SF.1719's figure for sea level, and never rises with altitude.
    A given value applies at every altitude. With none, there is no attenuation below P.676's lowest frequency.
    """
    if given_db_km is not None or frequency_ghz < p676.LOWEST_GHZ:
        return np.full(2, given_db_km or 0.0)
    temperature_k, pressure_hpa, vapour_g_m3 = p835.reference_atmosphere(_ALTITUDES_KM)
    gas = p676.specific_attenuation(
        frequency_ghz,
        dry_pressure_hpa=pressure_hpa - p676.vapour_pressure_hpa(vapour_g_m3, temperature_k),
        temperature_k=temperature_k,
        vapour_density_g_m3=vapour_g_m3,
    )
    return np.asarray(np.minimum.accumulate(np.minimum(gas.total_db_km, sf1719.gas_db_km(frequency_ghz))))


@walk
def gas_at_db_km(table_db_km: Array, altitude_m: float) -> float:
    """At a path's mean altitude, which gives a little less than the mean over its altitudes."""
    place = min(max(altitude_m / _STEP_M, 0.0), len(table_db_km) - 1.001)
    low = int(place)
    return float(table_db_km[low] + (table_db_km[low + 1] - table_db_km[low]) * (place - low))
