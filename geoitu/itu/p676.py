"""Specific attenuation by oxygen and water vapour: ITU-R P.676-13 Annex 1, line by line."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Numbers, within
from geoitu.itu._p676_lines import OXYGEN, WATER_VAPOUR

__all__ = ["SpecificAttenuation", "specific_attenuation", "vapour_pressure_hpa"]

LOWEST_GHZ = 1
_OXYGEN, _WATER_VAPOUR = np.array(OXYGEN).T, np.array(WATER_VAPOUR).T


class SpecificAttenuation(NamedTuple):
    total_db_km: Numbers
    oxygen_db_km: Numbers
    water_db_km: Numbers


def vapour_pressure_hpa(vapour_density_g_m3: Numbers, temperature_k: Numbers) -> Numbers:
    """The partial pressure of water vapour (P.676 equation 4)."""
    return vapour_density_g_m3 * temperature_k / 216.7


def _line_shape(f: Numbers, centre: Numbers, width: Numbers, interference: Numbers) -> Numbers:
    """Equation 5."""
    below, above = centre - f, centre + f
    return (f / centre) * (
        (width - interference * below) / (below**2 + width**2) + (width - interference * above) / (above**2 + width**2)
    )


def _oxygen(f: Numbers, p: Numbers, e: Numbers, theta: Numbers) -> Numbers:
    centre, a1, a2, a3, a4, a5, a6 = _OXYGEN
    strength = 1e-7 * a1 * p * theta**3 * np.exp(a2 * (1 - theta))  # (3)
    width = np.hypot(1e-4 * a3 * (p * theta ** (0.8 - a4) + 1.1 * e * theta), 1.5e-3)  # (6)
    interference = 1e-4 * (a5 + a6 * theta) * (p + e) * theta**0.8  # (7)
    lines = (strength * _line_shape(f, centre, width, interference)).sum(axis=-1)

    debye_width = 5.6e-4 * (p + e) * theta**0.8  # (9)
    debye = 6.14e-5 * debye_width / (debye_width**2 + f**2)
    nitrogen = 1.4e-12 * p * theta**1.5 / (1 + 1.9e-5 * f**1.5)
    return lines + (f * p * theta**2 * (debye + nitrogen))[..., 0]  # (8)


def _water(f: Numbers, p: Numbers, e: Numbers, theta: Numbers) -> Numbers:
    centre, b1, b2, b3, b4, b5, b6 = _WATER_VAPOUR
    strength = 0.1 * b1 * e * theta**3.5 * np.exp(b2 * (1 - theta))  # (3)
    width = 1e-4 * b3 * (p * theta**b4 + b5 * e * theta**b6)  # (6a)
    width = 0.535 * width + np.sqrt(0.217 * width**2 + 2.1316e-12 * centre**2 / theta)  # (6b)
    return (strength * _line_shape(f, centre, width, 0.0)).sum(axis=-1)


def specific_attenuation(
    frequency_ghz: ArrayLike,
    *,
    dry_pressure_hpa: ArrayLike = 1013.25,
    temperature_k: ArrayLike = 288.15,
    vapour_density_g_m3: ArrayLike = 7.5,
) -> SpecificAttenuation:
    """Gas loss per kilometre from 1 to 1,000 GHz (P.676 equations 1 to 9). Arguments broadcast."""
    f = within("frequency_ghz", frequency_ghz, LOWEST_GHZ, 1000)
    t = within("temperature_k", temperature_k, 100, 400)
    p = within("dry_pressure_hpa", dry_pressure_hpa, 0, 1300)
    return line_sum(f, p, t, within("vapour_density_g_m3", vapour_density_g_m3, 0))


def line_sum(f: Numbers, p: Numbers, t: Numbers, vapour_density_g_m3: Numbers) -> SpecificAttenuation:
    """At any GHz, hPa and K."""
    e = vapour_pressure_hpa(vapour_density_g_m3, t)
    # The last axis runs over the spectral lines.
    state = [np.asarray(value)[..., None] for value in (f, p, e, 300 / t)]
    oxygen, water = 0.1820 * f * _oxygen(*state), 0.1820 * f * _water(*state)  # (1)
    return SpecificAttenuation(oxygen + water, oxygen, water)
