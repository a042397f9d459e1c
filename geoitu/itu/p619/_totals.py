"""§3: the basic transmission loss in clear air."""

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Numbers, within
from geoitu.itu import p676, p2108, p2109
from geoitu.itu.p619._gas_table import tabulated_gas_loss_db
from geoitu.itu.p619._refraction import apparent_elevation_deg, held_beam_spreading_db


def free_space_loss_db(range_km: ArrayLike, frequency_ghz: ArrayLike) -> Numbers:
    """The basic transmission loss in free space (P.619 equation 1)."""
    return 92.45 + 20 * np.log10(within("range_km", range_km, 1e-6) * within("frequency_ghz", frequency_ghz, 0.1, 100))


def single_entry_loss_db(
    *,
    free_space_db: Numbers,
    polarisation_db: Numbers = 0.0,
    gas_db: Numbers = 0.0,
    beam_spreading_db: Numbers = 0.0,
    scintillation_db: Numbers = 0.0,
    diffraction_db: Numbers = 0.0,
) -> Numbers:
    """The whole loss from one interferer (P.619 equation 14)."""
    return free_space_db + polarisation_db + gas_db + beam_spreading_db + scintillation_db + diffraction_db


def multiple_entry_loss_db(
    range_km: ArrayLike,
    free_space_elevation_deg: ArrayLike,
    *,
    frequency_ghz: float,
    altitude_km: ArrayLike = 0.0,
    vapour_density_g_m3: float = 7.5,
    polarisation_db: ArrayLike = 3.0,
    diffraction_db: ArrayLike = 0.0,
    clutter_percent: ArrayLike | None = None,
    building_percent: ArrayLike | None = None,
    building: p2109.Building = "traditional",
) -> Numbers:
    """The whole loss from each of many interferers, whose scintillation averages out (P.619 equation 15).

    Draw a new uniform `clutter_percent` and `building_percent` for each path. Gas is tabulated.

    Parameters
    ----------
    vapour_density_g_m3 : g/m³
        The density of water vapour at sea level.
    """
    elevations_deg = apparent_elevation_deg(free_space_elevation_deg, altitude_km)
    air = {"frequency_ghz": frequency_ghz, "vapour_density_g_m3": vapour_density_g_m3}
    has_gas = frequency_ghz >= p676.LOWEST_GHZ
    loss_db = single_entry_loss_db(
        free_space_db=free_space_loss_db(range_km, frequency_ghz),
        polarisation_db=within("polarisation_db", polarisation_db, 0),
        gas_db=tabulated_gas_loss_db(elevations_deg, altitude_km=altitude_km, **air) if has_gas else 0.0,
        beam_spreading_db=held_beam_spreading_db(free_space_elevation_deg, altitude_km),
        diffraction_db=within("diffraction_db", diffraction_db, 0),
    )
    if clutter_percent is not None:
        loss_db = loss_db + p2108.earth_space_clutter_db(frequency_ghz, np.maximum(elevations_deg, 0), clutter_percent)
    if building_percent is not None:
        loss_db = loss_db + p2109.building_entry_db(frequency_ghz, elevations_deg, building_percent, building=building)
    return loss_db
