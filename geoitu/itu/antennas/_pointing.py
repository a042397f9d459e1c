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


def in_tilted_frame_deg(aside_deg: Numbers, elevation_deg: Numbers, raised_deg: Numbers) -> tuple[Numbers, Numbers]:
    """A direction as an antenna sees it whose boresight is raised (F.1336 recommends 3.4)."""
    z, e, raised = np.radians(aside_deg), np.radians(elevation_deg), np.radians(raised_deg)
    ahead, aside, up = np.cos(e) * np.cos(z), np.cos(e) * np.sin(z), np.sin(e)
    ahead, up = ahead * np.cos(raised) + up * np.sin(raised), up * np.cos(raised) - ahead * np.sin(raised)
    return np.degrees(np.arctan2(aside, ahead)), np.degrees(np.arctan2(up, np.hypot(ahead, aside)))


def nearest_tilt_deg(aside_deg: Numbers, elevation_deg: Numbers, tilts_deg: tuple[float, float]) -> Numbers:
    """Between two tilts, the one that brings a boresight nearest to a direction."""
    aside, elevation = np.radians(aside_deg), np.radians(elevation_deg)
    return np.clip(np.degrees(np.arctan2(np.sin(elevation), np.cos(elevation) * np.cos(aside))), *tilts_deg)
