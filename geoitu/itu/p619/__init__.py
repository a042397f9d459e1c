"""Propagation between the ground and space: ITU-R P.619-3."""

from geoitu.itu.p619._ducting import ducted_diffraction_db
from geoitu.itu.p619._gas import gas_loss_db, refractivity
from geoitu.itu.p619._gas_table import tabulated_gas_loss_db
from geoitu.itu.p619._geometry import EARTH_RADIUS_KM, GEOSTATIONARY_ALTITUDE_KM, LookAngles, look_angles
from geoitu.itu.p619._polarisation import (
    PolarisationLosses,
    faraday_losses,
    faraday_rotation_rad,
    hydrometeor_loss_db,
    unrotated_field,
    xpd_losses,
)
from geoitu.itu.p619._rain_scatter import RainScatter, rain_scatter
from geoitu.itu.p619._ray import (
    STANDARD_AIR as STANDARD_AIR,
    STEEP_DEG as STEEP_DEG,
    Air as Air,
    diffraction_nu,
    fresnel_radius_m,
    ray_altitude_m,
    ray_step as ray_step,
    steep_rise_km as steep_rise_km,
    trace as trace,
    trace_into as trace_into,
)
from geoitu.itu.p619._refraction import (
    LOWEST_ELEVATION_DEG as LOWEST_ELEVATION_DEG,
    apparent_elevation_deg,
    beam_spreading_db,
    effective_radius_factor,
    free_space_elevation_deg,
    held_beam_spreading_db as held_beam_spreading_db,
)
from geoitu.itu.p619._scintillation import (
    LOWEST_SCINTILLATION_DEG as LOWEST_SCINTILLATION_DEG,
    LOWEST_SCINTILLATION_GHZ as LOWEST_SCINTILLATION_GHZ,
    effective_diameter_m,
    scintillation_intensity_db,
    scintillation_loss_db,
)
from geoitu.itu.p619._totals import free_space_loss_db, multiple_entry_loss_db, single_entry_loss_db

__all__ = [
    "EARTH_RADIUS_KM",
    "GEOSTATIONARY_ALTITUDE_KM",
    "LookAngles",
    "PolarisationLosses",
    "RainScatter",
    "apparent_elevation_deg",
    "beam_spreading_db",
    "diffraction_nu",
    "ducted_diffraction_db",
    "effective_diameter_m",
    "effective_radius_factor",
    "faraday_losses",
    "faraday_rotation_rad",
    "free_space_elevation_deg",
    "free_space_loss_db",
    "fresnel_radius_m",
    "gas_loss_db",
    "hydrometeor_loss_db",
    "look_angles",
    "multiple_entry_loss_db",
    "rain_scatter",
    "ray_altitude_m",
    "refractivity",
    "scintillation_intensity_db",
    "scintillation_loss_db",
    "single_entry_loss_db",
    "tabulated_gas_loss_db",
    "unrotated_field",
    "xpd_losses",
]
