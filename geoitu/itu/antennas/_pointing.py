"""Angles between directions."""

import numpy as np

from geoitu._arrays import Numbers


def wrapped_deg(angle_deg: Numbers) -> Numbers:
    """The same angle from -180 up to 180."""
    return angle_deg - 360.0 * np.floor((angle_deg + 180.0) / 360.0)


def off_axis_deg(
    azimuth1_deg: Numbers, elevation1_deg: Numbers, azimuth2_deg: Numbers, elevation2_deg: Numbers
) -> Numbers:
    """The angle between two directions (F.1249-2 Annex 2, equation 9, in a form that is exact near 0)."""
    e1, e2 = np.radians(elevation1_deg), np.radians(elevation2_deg)
    across = np.sin(np.radians(azimuth1_deg - azimuth2_deg) / 2) ** 2
    haversine = np.sin((e1 - e2) / 2) ** 2 + np.cos(e1) * np.cos(e2) * across
    return np.degrees(2 * np.arcsin(np.sqrt(np.clip(haversine, 0, 1))))
