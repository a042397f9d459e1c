"""Upper convex hulls of a profile, which give its horizons as a walk goes outward.

A hull is a stack of indices into the distances `x` and the heights `y`.
"""

import math

from geoitu._arrays import Array
from geoitu._jit import walk
from geoitu.itu.p526 import LOSSLESS_NU, knife_edge_nu


@walk
def push(hull: Array, size: int, x: Array, y: Array, new: int) -> int:
    """Add point `new` to an upper convex hull of indices, and return its size."""
    while size >= 2:
        a, b = hull[size - 2], hull[size - 1]
        if (y[b] - y[a]) * (x[new] - x[a]) > (y[new] - y[a]) * (x[b] - x[a]):
            break
        size -= 1
    hull[size] = new
    return size + 1


@walk
def tangent(hull: Array, size: int, x: Array, y: Array, end_x: float, end_y: float, k: int) -> tuple[int, float]:
    """The vertex with the steepest slope back from the far end, and that slope. The search starts at vertex `k`."""
    k = min(k, size - 1)
    while k < size - 1 and (y[hull[k + 1]] - end_y) * (end_x - x[hull[k]]) > (y[hull[k]] - end_y) * (
        end_x - x[hull[k + 1]]
    ):
        k += 1
    while k > 0 and (y[hull[k - 1]] - end_y) * (end_x - x[hull[k]]) > (y[hull[k]] - end_y) * (end_x - x[hull[k - 1]]):
        k -= 1
    return k, (y[hull[k]] - end_y) / (end_x - x[hull[k]])


@walk
def highest_above(hull: Array, size: int, x: Array, y: Array, slope: float, k: int) -> tuple[int, float]:
    """The vertex highest over a line of this slope through the origin, and its height there."""
    k = min(k, size - 1)
    while k < size - 1 and y[hull[k + 1]] - y[hull[k]] > slope * (x[hull[k + 1]] - x[hull[k]]):
        k += 1
    while k > 0 and y[hull[k]] - y[hull[k - 1]] < slope * (x[hull[k]] - x[hull[k - 1]]):
        k -= 1
    return k, y[hull[k]] - slope * x[hull[k]]


@walk
def nearest_to_ray(
    hull: Array, size: int, x: Array, y: Array, end_x: float, slope: float, least: float
) -> tuple[int, float]:
    """Under a clear ray, the point with the least clearance² / (d1 · d2), and that; or 0, if none is under `least`.

    It need not lie on the hull, but the hull bounds it.
    """
    nearest = 0
    for k in range(size):
        a, b = hull[max(k - 1, 0)], hull[k]
        gap_m = min(slope * x[a] - y[a], slope * x[b] - y[b])
        widest = min(max(end_x / 2, x[a]), x[b])
        if gap_m**2 < least * widest * (end_x - widest):
            for i in range(min(a + 1, b), b + 1):
                squared, product = (slope * x[i] - y[i]) ** 2, x[i] * (end_x - x[i])
                if squared < least * product:
                    nearest, least = i, squared / product
    return nearest, least


@walk
def line_of_sight_nu(
    hull: Array, size: int, x: Array, y: Array, end_x: float, slope: float, frequency_ghz: float
) -> float:
    """The worst ν under a clear ray."""
    scale = knife_edge_nu(1.0, end_x / 2, end_x / 2, frequency_ghz) * end_x / 2
    nearest, least = nearest_to_ray(hull, size, x, y, end_x, slope, (LOSSLESS_NU / scale) ** 2)
    return float(-scale * math.sqrt(least)) if nearest else LOSSLESS_NU
