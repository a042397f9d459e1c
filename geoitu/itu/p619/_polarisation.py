"""§2.2: depolarisation. Results are named by meaning, since the text swaps its subscripts in equation 3."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Numbers, within


class PolarisationLosses(NamedTuple):
    """Into the original polarisation, and into the orthogonal one."""

    co_polar_db: Numbers
    cross_polar_db: Numbers


def xpd_losses(xpd_db: ArrayLike) -> PolarisationLosses:
    """Split power by a cross-polar discrimination (P.619 equations 2a and 2b)."""
    ratio = 10 ** (0.1 * within("xpd_db", xpd_db, -200, 200))
    return PolarisationLosses(10 * np.log10(1 + 1 / ratio), 10 * np.log10(1 + ratio))


def hydrometeor_loss_db(xpd_db: ArrayLike) -> Numbers:
    """The co-polar loss where rain or ice depolarises (P.619 equation 6, which is equation 2b in another form)."""
    return xpd_losses(xpd_db).co_polar_db


def faraday_rotation_rad(frequency_ghz: ArrayLike, field_t: ArrayLike, electrons_m2: ArrayLike) -> Numbers:
    """How far the ionosphere turns a linear polarisation (P.619 equation 4)."""
    content = within("field_t", field_t, 0, 1e-3) * within("electrons_m2", electrons_m2, 0)
    return 2.36e-14 * content / within("frequency_ghz", frequency_ghz, 0.1, 100) ** 2


def faraday_losses(rotation_rad: ArrayLike) -> PolarisationLosses:
    """Split power by a rotation (P.619 equations 3a and 3b). With none, the cross-polar loss is infinite."""
    angle = within("rotation_rad", rotation_rad, -1e6, 1e6)
    with np.errstate(divide="ignore"):
        return PolarisationLosses(-20 * np.log10(np.abs(np.cos(angle))), -20 * np.log10(np.abs(np.sin(angle))))


def unrotated_field(vertical: Numbers, horizontal: Numbers, rotation_rad: ArrayLike) -> tuple[Numbers, Numbers]:
    """The field that was sent, from the one received (P.619 equation 5)."""
    angle = within("rotation_rad", rotation_rad, -1e6, 1e6)
    return np.cos(angle) * vertical + np.sin(angle) * horizontal, np.cos(angle) * horizontal - np.sin(angle) * vertical
