"""The mean annual global atmosphere of ITU-R P.835-6, with the refractivity of P.453."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Array, Numbers, within
from geoitu.itu.p676 import vapour_pressure_hpa

__all__ = ["Atmosphere", "reference_atmosphere", "refractive_index", "wet_refractivity"]

VAPOUR_SCALE_KM = 2.0
# Each layer's base in km, its lapse in K/km, and the temperature and pressure at its base
LAYERS = np.array(
    [
        (0, -6.5, 288.15, 1013.25),
        (11, 0.0, 216.65, 226.3226),
        (20, 1.0, 216.65, 54.74980),
        (32, 2.8, 228.65, 8.680422),
        (47, 0.0, 270.65, 1.109106),
        (51, -2.8, 270.65, 0.6694167),
        (71, -2.0, 214.65, 0.03956649),
    ]
)


class Atmosphere(NamedTuple):
    """`pressure_hpa` is the total, of dry air and vapour."""

    temperature_k: Numbers
    pressure_hpa: Numbers
    vapour_density_g_m3: Numbers


def layered_atmosphere(height_km: Array) -> tuple[Numbers, Numbers]:
    """Temperature and pressure from the table of layers (P.835 equations 2 and 3; P.619 60 and 61)."""
    layer = np.maximum(np.searchsorted(LAYERS[:, 0], height_km, side="right") - 1, 0)
    base_km, lapse, base_k, base_hpa = np.moveaxis(LAYERS[layer], -1, 0)
    temperature_k = base_k + lapse * (height_km - base_km)
    lapsing = np.log(temperature_k / base_k) / np.where(lapse == 0, 1, lapse)
    return temperature_k, base_hpa * np.exp(-34.1632 * np.where(lapse == 0, (height_km - base_km) / base_k, lapsing))


def reference_atmosphere(height_km: ArrayLike) -> Atmosphere:
    """Temperature, pressure and water vapour from 0 to 100 km (P.835 equations 1 to 8)."""
    h = within("height_km", height_km, 0, 100)
    temperature_k, pressure_hpa = layered_atmosphere(6356.766 * h / (6356.766 + h))
    high_k = 263.1905 - 76.3232 * np.sqrt(1 - (np.maximum(h - 91, 0) / 19.9429) ** 2)
    high_hpa = np.exp(np.polyval([1.340543e-6, -4.789660e-4, 6.424731e-2, -4.011801, 95.571899], h))
    temperature_k, pressure_hpa = np.where(h < 86, (temperature_k, pressure_hpa), (high_k, high_hpa))
    least_g_m3 = 2e-6 * pressure_hpa / vapour_pressure_hpa(1.0, temperature_k)
    return Atmosphere(temperature_k, pressure_hpa, np.maximum(7.5 * np.exp(-h / VAPOUR_SCALE_KM), least_g_m3))


def wet_refractivity(vapour_hpa: Numbers, temperature_k: Numbers) -> Numbers:
    """N_wet, in N-units (P.453 equation 4)."""
    return 72 * vapour_hpa / temperature_k + 3.75e5 * vapour_hpa / temperature_k**2


def refractive_index(dry_pressure_hpa: Numbers, vapour_hpa: Numbers, temperature_k: Numbers) -> Numbers:
    """n, the radio refractive index of air (P.453 equations 1 to 4)."""
    return 1 + 1e-6 * (77.6 * dry_pressure_hpa / temperature_k + wet_refractivity(vapour_hpa, temperature_k))
