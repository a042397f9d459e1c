"""Reference antenna patterns. Gains are in dBi and angles in degrees."""

from geoitu.itu.antennas._dish import (
    cfr25209_gain_dbi,
    diameter_in_wavelengths,
    f699_gain_dbi,
    f1245_gain_dbi,
    gain_from_beamwidth_dbi,
    s465_gain_dbi,
    s580_gain_dbi,
)
from geoitu.itu.antennas._f1336 import omni_gain_dbi, sector_gain_dbi
from geoitu.itu.antennas._pointing import (
    in_tilted_frame_deg as in_tilted_frame_deg,
    nearest_tilt_deg as nearest_tilt_deg,
    off_axis_deg,
    wrapped_deg,
)
from geoitu.itu.antennas._s672 import s672_gain_dbi

__all__ = [
    "cfr25209_gain_dbi",
    "diameter_in_wavelengths",
    "f699_gain_dbi",
    "f1245_gain_dbi",
    "gain_from_beamwidth_dbi",
    "off_axis_deg",
    "omni_gain_dbi",
    "s465_gain_dbi",
    "s580_gain_dbi",
    "s672_gain_dbi",
    "sector_gain_dbi",
    "wrapped_deg",
]
