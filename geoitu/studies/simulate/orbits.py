"""Positions in km from the centre of a spherical Earth, with x toward longitude 0 and z north."""

import numpy as np

from geoitu._arrays import Array, Numbers
from geoitu._jit import formula
from geoitu.itu.p619 import EARTH_RADIUS_KM


def position_km(lon: Numbers, lat: Numbers, altitude_km: Numbers) -> Array:
    """Points as vectors, with x, y and z along the last axis."""
    lon, lat, radius_km = np.broadcast_arrays(np.radians(lon), np.radians(lat), EARTH_RADIUS_KM + altitude_km)
    return np.stack(
        [radius_km * np.cos(lat) * np.cos(lon), radius_km * np.cos(lat) * np.sin(lon), radius_km * np.sin(lat)], axis=-1
    )


@formula
def on_orbit(node_rad: Numbers, phase_rad: Numbers, inclination_rad: float) -> tuple[Numbers, Numbers, Numbers]:
    """The unit vector to a satellite that is `phase_rad` past its ascending node."""
    along, across = np.cos(phase_rad), np.sin(phase_rad)
    across_in_equator = across * np.cos(inclination_rad)
    x = along * np.cos(node_rad) - across_in_equator * np.sin(node_rad)
    y = along * np.sin(node_rad) + across_in_equator * np.cos(node_rad)
    return x, y, across * np.sin(inclination_rad)


def angle_between_deg(directions: Array, others: Array) -> Array:
    """The angle between each pair of vectors: a row for each of `directions`, and a column for each of `others`."""
    units = [vectors / np.linalg.norm(vectors, axis=-1, keepdims=True) for vectors in (directions, others)]
    return np.asarray(np.degrees(np.arccos(np.clip(np.einsum("ik,jk->ij", *units), -1, 1))))
