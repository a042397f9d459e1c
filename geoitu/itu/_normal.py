"""The standard normal distribution."""

from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Array, within


def share_of(name: str, percent: ArrayLike) -> Array:
    """A percentage of locations as a fraction, which must lie strictly between 0 and 1."""
    return within(name, percent, 1e-12, 100 - 1e-12) / 100


def quantile(share: Array) -> Array:
    return np.fromiter(map(NormalDist().inv_cdf, share.ravel().tolist()), float, share.size).reshape(share.shape)
