"""Annex C for many paths at once, interpolated between traced rays."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Array, Numbers, within
from geoitu.itu.p619._gas import gas_loss_db

_ELEVATIONS_DEG = 0.5 * (181 ** np.linspace(0, 1, 61) - 1)
_ALTITUDES_KM = np.linspace(-0.5, 10, 43)


@lru_cache(maxsize=32)
def _log_table(frequency_ghz: float, vapour_density_g_m3: float) -> Array:
    losses_db = gas_loss_db(
        np.minimum(_ELEVATIONS_DEG, 90)[:, None],
        frequency_ghz=frequency_ghz,
        altitude_km=_ALTITUDES_KM,
        vapour_density_g_m3=vapour_density_g_m3,
    )
    return np.asarray(np.log(losses_db))


def _place(values: Array, axis: Array) -> tuple[Array, Array]:
    position = np.interp(values, axis, np.arange(len(axis)))
    index = np.minimum(position.astype(int), len(axis) - 2)
    return index, position - index


def tabulated_gas_loss_db(
    elevation_deg: ArrayLike, *, frequency_ghz: float, altitude_km: ArrayLike = 0.0, vapour_density_g_m3: float = 7.5
) -> Numbers:
    """`gas_loss_db` to within 1 %, for many paths at once. Rays that point down are traced.

    Parameters
    ----------
    elevation_deg : degrees
        Of the bent ray as it leaves the station, from -2 to 90.
    vapour_density_g_m3 : g/m³
        The density of water vapour at sea level.
    """
    elevations_deg, altitudes_km = np.broadcast_arrays(
        within("elevation_deg", elevation_deg, -2, 90), within("altitude_km", altitude_km, -0.5, 10)
    )
    table = _log_table(float(frequency_ghz), float(vapour_density_g_m3))
    (i, up), (j, on) = _place(elevations_deg, _ELEVATIONS_DEG), _place(altitudes_km, _ALTITUDES_KM)
    lower, upper = (table[row, j] * (1 - on) + table[row, j + 1] * on for row in (i, i + 1))
    losses_db = np.array(np.exp(lower * (1 - up) + upper * up))
    down = elevations_deg < 0
    losses_db[down] = gas_loss_db(
        elevations_deg[down],
        frequency_ghz=frequency_ghz,
        altitude_km=altitudes_km[down],
        vapour_density_g_m3=vapour_density_g_m3,
    )
    return losses_db[()]
