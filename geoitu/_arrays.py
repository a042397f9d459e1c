"""Array types, and the range check of the formulas."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geoitu.errors import RangeError

Array: TypeAlias = NDArray[Any]
# A number for numbers in, an array for arrays in; numpy's own types cannot say that.
Numbers: TypeAlias = Any


def within(name: str, values: ArrayLike, low: float, high: float = np.inf) -> Array:
    """Return `values` as floats, refusing any that is not finite or not in [low, high]."""
    array = np.asarray(values, dtype=float)
    if not array.ndim and low <= (value := float(array)) <= high and math.isfinite(value):  # ten times quicker
        return array
    bad = ~((array >= low) & (array <= high) & np.isfinite(array))
    if bad.any():
        raise RangeError(name, float(array[bad][0]), low, high)
    return array
