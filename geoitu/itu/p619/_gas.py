"""Annex C: gas loss along a refracted ray."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Array, Numbers, within
from geoitu._jit import formula, kernel
from geoitu.errors import InputError
from geoitu.itu import p676, p835
from geoitu.itu.p619._geometry import EARTH_RADIUS_KM

_TOP_KM, _FLOOR_KM = 100.0, -1.0
# The air is worked out at these altitudes and interpolated between them, in logarithms.
_ALTITUDES_KM = np.concatenate([np.arange(_FLOOR_KM, 12, 0.25), np.arange(12, 103.0)])


def refractivity(dry_pressure_hpa: Numbers, vapour_hpa: Numbers, temperature_k: Numbers) -> Numbers:
    """N, in N-units (P.619 equations 7 and 59)."""
    return 77.6 / temperature_k * (dry_pressure_hpa + vapour_hpa + 4810 * vapour_hpa / temperature_k)


@lru_cache(maxsize=256)
def _air(frequency_ghz: float, sea_level_vapour_g_m3: float) -> Array:
    """§C.5: altitudes, and the logarithms of dB/km and of n - 1."""
    temperature_k, pressure_hpa = p835.layered_atmosphere(_ALTITUDES_KM)  # (56)
    vapour_g_m3 = sea_level_vapour_g_m3 * np.exp(-_ALTITUDES_KM / p835.VAPOUR_SCALE_KM)  # (57)
    gas = p676.specific_attenuation(
        frequency_ghz, dry_pressure_hpa=pressure_hpa, temperature_k=temperature_k, vapour_density_g_m3=vapour_g_m3
    )
    excess = 1e-6 * refractivity(pressure_hpa, p676.vapour_pressure_hpa(vapour_g_m3, temperature_k), temperature_k)
    return np.array([_ALTITUDES_KM, np.log(gas.total_db_km), np.log(excess)])


@formula
def _layer(air: Array, altitude_km: float) -> tuple[float, float, float]:
    """A layer's thickness (equations 34 and 47), its dB/km and its refractive index."""
    i = max(int(np.searchsorted(air[0], altitude_km)) - 1, 0)
    share = (altitude_km - air[0, i]) / (air[0, i + 1] - air[0, i])
    gas_db_km = math.exp(air[1, i] + (air[1, i + 1] - air[1, i]) * share)
    index = 1.0 + math.exp(air[2, i] + (air[2, i + 1] - air[2, i]) * share)
    return 0.0001 + 0.01 * max(altitude_km, 0.0), gas_db_km, index


@formula
def _half_chord_km(radius_km: float, closest_km: float) -> float:
    """Along a straight line, from its closest approach to the Earth's centre out to a radius."""
    return math.sqrt(max((radius_km - closest_km) * (radius_km + closest_km), 0.0))


@kernel
def _trace(air: Array, altitudes_km: Array, elevations_deg: Array, tops_km: Array) -> Array:
    """Equations 36 to 55. Their angles come down to n·r·sin β staying the same from layer to layer."""
    losses_db = np.zeros(len(altitudes_km))
    for ray in range(len(altitudes_km)):
        h = altitudes_km[ray]
        thickness, gas_db_km, index = _layer(air, h)
        invariant = index * (EARTH_RADIUS_KM + h) * math.cos(math.radians(elevations_deg[ray]))
        while elevations_deg[ray] < 0:  # §C.3
            upper_km = _half_chord_km(EARTH_RADIUS_KM + h, invariant / index)
            if invariant / index >= EARTH_RADIUS_KM + h - thickness:
                losses_db[ray] += 2 * upper_km * gas_db_km  # (37)
                break
            h -= thickness
            losses_db[ray] += (upper_km - _half_chord_km(EARTH_RADIUS_KM + h, invariant / index)) * gas_db_km  # (39)
            if h < _FLOOR_KM:
                losses_db[ray], h = math.nan, _TOP_KM
                break
            thickness, gas_db_km, index = _layer(air, h)
        while h < tops_km[ray]:  # §C.4, with the thickness renewed in every layer
            lower_km = _half_chord_km(EARTH_RADIUS_KM + h, invariant / index)
            h = min(h + thickness, tops_km[ray])
            losses_db[ray] += (_half_chord_km(EARTH_RADIUS_KM + h, invariant / index) - lower_km) * gas_db_km  # (49)
            thickness, gas_db_km, index = _layer(air, h)
    return losses_db


def gas_loss_db(
    elevation_deg: ArrayLike,
    *,
    frequency_ghz: float,
    altitude_km: ArrayLike = 0.0,
    vapour_density_g_m3: float = 7.5,
    ground_km: float = 0.0,
    top_km: ArrayLike = _TOP_KM,
) -> Numbers:
    """Gas loss from a station up to 10 km high to space, or up to `top_km` (P.619 equations 29 to 61).

    Parameters
    ----------
    elevation_deg : degrees
        Of the bent ray as it leaves the station, from -2 to 90.
    vapour_density_g_m3 : g/m³
        The density of water vapour at the surface, which lies at `ground_km`.
    """
    elevations_deg, altitudes_km, tops_km = np.broadcast_arrays(
        within("elevation_deg", elevation_deg, -2, 90),
        within("altitude_km", altitude_km, -0.5, 10),
        np.minimum(within("top_km", top_km, 0), _TOP_KM),
    )
    within("vapour_density_g_m3", vapour_density_g_m3, 0, 40)
    within("ground_km", ground_km, -0.5, 10)
    sea_level_g_m3 = vapour_density_g_m3 * math.exp(ground_km / p835.VAPOUR_SCALE_KM)  # (32)
    air = _air(float(frequency_ghz), sea_level_g_m3)
    losses_db = _trace(air, altitudes_km.flatten(), elevations_deg.flatten(), tops_km.flatten())
    if np.isnan(losses_db).any():
        lowest_deg = elevations_deg.flat[np.isnan(losses_db).argmax()]
        raise InputError(f"a ray at {lowest_deg:g}° from that altitude runs into the Earth")
    return losses_db.reshape(elevations_deg.shape)[()]
