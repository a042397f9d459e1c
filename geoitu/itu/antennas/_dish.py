"""Dishes: F.699-8 and F.1245-3 for fixed links, S.465-6, S.580-6 and 47 CFR 25.209 for earth stations."""

import math

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Array, Numbers, within

_KU_GHZ, _KA_GHZ = ((11.7, 12.2), (14.0, 14.5)), ((17.7, 20.2), (24.75, 25.25), (27.5, 30.0))


def diameter_in_wavelengths(gain_dbi: float) -> float:
    """D/λ from the peak gain (F.699 recommends 3)."""
    return math.pow(10, (gain_dbi - 7.7) / 20)


def gain_from_beamwidth_dbi(beamwidth_deg: float) -> float:
    """The peak gain from the 3 dB beamwidth (F.699 recommends 4)."""
    return 44.5 - 20 * math.log10(beamwidth_deg)


def _angles(off_axis_deg: ArrayLike) -> Array:
    # Kept above 0 for the logarithm of the side lobes.
    return np.maximum(within("off_axis_deg", off_axis_deg, 0, 180), 1e-12)


def _main_lobe_dbi(angle_deg: Array, gain_dbi: float) -> Numbers:
    return gain_dbi - 0.0025 * (diameter_in_wavelengths(gain_dbi) * angle_deg) ** 2


def _fixed_link_dbi(
    angle_deg: Array, gain_dbi: float, shelf_end_deg: float, side_dbi: float, end_deg: float, floor_dbi: float
) -> Numbers:
    """Main lobe, first side lobe, side lobes and floor: the four pieces that F.699 and F.1245 share."""
    shelf_dbi = 2 + 15 * math.log10(diameter_in_wavelengths(gain_dbi))
    main_dbi = _main_lobe_dbi(angle_deg, gain_dbi)
    pattern_dbi = np.where(angle_deg < end_deg, side_dbi - 25 * np.log10(angle_deg), floor_dbi)
    pattern_dbi = np.where(main_dbi > shelf_dbi, main_dbi, np.where(angle_deg < shelf_end_deg, shelf_dbi, pattern_dbi))
    # Under about 9 dBi the floor's formula passes the peak.
    return np.minimum(pattern_dbi, gain_dbi)[()]


def f699_gain_dbi(off_axis_deg: ArrayLike, gain_dbi: float, frequency_ghz: float) -> Numbers:
    """The envelope of side-lobe peaks, 0.1 to 86 GHz (F.699-8 recommends 2.1 to 2.3)."""
    within("frequency_ghz", frequency_ghz, 0.1, 86)
    within("gain_dbi", gain_dbi, 3.7 if frequency_ghz < 1 else 0, 80)
    size = diameter_in_wavelengths(gain_dbi)
    size_db = 10 * math.log10(size)
    if size > 100 and frequency_ghz >= 1:
        shelf_end_deg, side_dbi, floor_dbi = 15.85 * size**-0.6, 32.0, -10.0
    else:
        shelf_end_deg, side_dbi, floor_dbi = 100 / size, 52 - size_db, 10 - size_db
    end_deg = 48.0
    if frequency_ghz < 1:
        end_deg, floor_dbi = 144.5 * size**-0.2, -2 - size_db / 2
    elif frequency_ghz > 70:
        end_deg, floor_dbi = 120.0, floor_dbi - 10
    return _fixed_link_dbi(_angles(off_axis_deg), gain_dbi, shelf_end_deg, side_dbi, end_deg, floor_dbi)


def f1245_gain_dbi(off_axis_deg: ArrayLike, gain_dbi: float, frequency_ghz: float) -> Numbers:
    """The mean of the side lobes, 1 to 86 GHz (F.1245-3 recommends 2.1 and 2.2)."""
    within("frequency_ghz", frequency_ghz, 1, 86)
    within("gain_dbi", gain_dbi, 0, 80)
    size = diameter_in_wavelengths(gain_dbi)
    if size > 100:
        shelf_end_deg, side_dbi, floor_dbi = 12.02 * size**-0.6, 29.0, -13.0
    else:
        shelf_end_deg, side_dbi, floor_dbi = 0.0, 39 - 5 * math.log10(size), -3 - 5 * math.log10(size)
    end_deg, floor_dbi = (120.0, floor_dbi - 10) if frequency_ghz > 70 else (48.0, floor_dbi)
    return _fixed_link_dbi(_angles(off_axis_deg), gain_dbi, shelf_end_deg, side_dbi, end_deg, floor_dbi)


def s465_gain_dbi(off_axis_deg: ArrayLike, gain_dbi: float) -> Numbers:
    """An earth station's side lobes (S.465-6 recommends 2).

    S.465 gives no gain inside its least angle. There this returns the peak gain, which
    cannot understate interference.
    """
    angle_deg = _angles(off_axis_deg)
    return _earth_station_dbi(angle_deg, gain_dbi, _s465_side_dbi(angle_deg))


def _s465_side_dbi(angle_deg: Array) -> Array:
    return np.where(angle_deg < 48, 32 - 25 * np.log10(angle_deg), -10.0)


def _earth_station_dbi(angle_deg: Array, gain_dbi: float, side_dbi: Array, from_deg: float = 0.0) -> Numbers:
    size = diameter_in_wavelengths(float(within("gain_dbi", gain_dbi, 0, 80)))
    least_deg = max(from_deg, max(1, 100 / size) if size >= 50 else max(2, 114 * size**-1.09))
    return np.where(angle_deg < least_deg, gain_dbi, np.minimum(side_dbi, gain_dbi))[()]


def s580_gain_dbi(off_axis_deg: ArrayLike, gain_dbi: float) -> Numbers:
    """The design objective of S.580-6, with the peak inside its least angle. Under 50 wavelengths, S.465's."""
    angle_deg = _angles(off_axis_deg)
    side_dbi = _s465_side_dbi(angle_deg)
    if diameter_in_wavelengths(gain_dbi) >= 50:
        side_dbi = np.select([angle_deg <= 20, angle_deg <= 26.3], [side_dbi - 3, -3.5], side_dbi)
    return _earth_station_dbi(angle_deg, gain_dbi, side_dbi)


def cfr25209_gain_dbi(off_axis_deg: ArrayLike, gain_dbi: float, frequency_ghz: float) -> Numbers:
    """47 CFR 25.209 as of 2016: the higher of its envelopes along the arc and across it.

    It binds only uplinks. A downlink band takes the envelope of the uplink band that it is paired with.
    """
    angle_deg = _angles(off_axis_deg)
    side_dbi, is_ka = _s465_side_dbi(angle_deg), any(low <= frequency_ghz <= high for low, high in _KA_GHZ)
    if is_ka:
        side_dbi = np.select([angle_deg <= 7, angle_deg <= 9.2, angle_deg <= 19.1], [side_dbi, 10.9, side_dbi + 3], 3.0)
    elif any(low <= frequency_ghz <= high for low, high in _KU_GHZ):
        side_dbi = np.maximum(side_dbi, 0.0)
    side_dbi = np.where(angle_deg <= 9.2, np.maximum(side_dbi, 8.0), side_dbi)
    return _earth_station_dbi(angle_deg, gain_dbi, side_dbi, 2.0 if is_ka else 1.5)
