"""A satellite's antenna: ITU-R S.672-4."""

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Numbers, within
from geoitu.itu.antennas._dish import diameter_in_wavelengths


def s672_gain_dbi(off_axis_deg: ArrayLike, gain_dbi: float, *, beamwidth_deg: float | None = None) -> Numbers:
    """A circular beam with side lobes 20 dB down (S.672 Annex 1). The main lobe's parabola is carried in to the axis.

    Parameters
    ----------
    beamwidth_deg : degrees
        The whole 3 dB beamwidth. By default 70 λ/D, with D/λ from the gain.
    """
    within("gain_dbi", gain_dbi, 20, 80)
    half_deg = (beamwidth_deg or 70 / diameter_in_wavelengths(gain_dbi)) / 2
    x = within("off_axis_deg", off_axis_deg, 0, 180) / half_deg
    far_dbi = np.maximum(gain_dbi - 25 * np.log10(np.maximum(x, 1)), 0)
    return np.select([x <= 2.58, x <= 6.32], [gain_dbi - 3 * x**2, gain_dbi - 20], far_dbi)[()]
