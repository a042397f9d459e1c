"""Propagation between the ground and space: ITU-R P.619-3."""

from geoitu.itu.p619._gas import gas_loss_db
from geoitu.itu.p619._geometry import EARTH_RADIUS_KM, GEOSTATIONARY_ALTITUDE_KM, LookAngles, look_angles
from geoitu.itu.p619._ray import diffraction_nu, fresnel_radius_m, ray_altitude_m
from geoitu.itu.p619._refraction import (
    apparent_elevation_deg,
    free_space_elevation_deg,
)

__all__ = [
    "EARTH_RADIUS_KM",
    "GEOSTATIONARY_ALTITUDE_KM",
    "LookAngles",
    "apparent_elevation_deg",
    "diffraction_nu",
    "free_space_elevation_deg",
    "fresnel_radius_m",
    "gas_loss_db",
    "look_angles",
    "ray_altitude_m",
]
