"""The terms of P.452 that a walk outward from a site keeps up, each only as far as it is asked for."""

import math

from geoitu._arrays import Array
from geoitu._jit import walk
from geoitu.itu import p526
from geoitu.itu.p452 import COASTAL, SEA
from geoitu.itu.p452.formulas import CLEARING_KM
from geoitu.propagation import hulls

# A point at just 50 m keeps its clutter, however its distance was rounded.
_CLEARING_KM = CLEARING_KM - 1e-9
# The places in a tally of zones
SEA_KM, LAND_KM, INLAND_KM, LAND_RUN_KM, INLAND_RUN_KM, FIRST_LAND_KM = range(6)


@walk
def tally_zone(tally: Array, zone: int, length_km: float) -> None:
    if zone == SEA:
        tally[SEA_KM] += length_km
        tally[LAND_RUN_KM] = tally[INLAND_RUN_KM] = 0.0
    else:
        tally[LAND_RUN_KM] += length_km
        tally[INLAND_RUN_KM] = 0.0 if zone == COASTAL else tally[INLAND_RUN_KM] + length_km
        tally[LAND_KM], tally[INLAND_KM] = (
            max(tally[LAND_KM], tally[LAND_RUN_KM]),
            max(tally[INLAND_KM], tally[INLAND_RUN_KM]),
        )
        tally[FIRST_LAND_KM] += length_km * (tally[SEA_KM] == 0.0)


@walk
def cluttered_nu(
    x: Array,
    raw: Array,
    clutter_m: Array,
    y: Array,
    hull: Array,
    state: Array,
    j: int,
    rise_m: float,
    air: tuple[float, float],
) -> float:
    """Bullington's ν to a terminal at point j, over ground and clutter. `air` is the frequency and the Earth's radius.

    `y`, `hull` and `state` are kept from one call to the next. A point enters the hull once it is 50 m behind the
    terminal; the newer ones are tried one by one, bare.
    """
    d_km, bend = x[j], p526.bulge_m(1.0, 1.0, air[1])
    end_m = rise_m - d_km * d_km * bend
    size, done, back, top = state[0], state[1], state[2], state[3]
    while done + 1 < j and (not len(clutter_m) or x[done + 1] <= d_km - _CLEARING_KM):
        done += 1
        y[done] = raw[done] - x[done] * x[done] * bend
        if len(clutter_m) and x[done] >= _CLEARING_KM:
            y[done] += clutter_m[done]
        size = hulls.push(hull, size, x, y, done)
        if top == 0 or y[done] * x[top] > y[top] * x[done]:
            top = done
    slope, out_slope, back_slope, near_nu = end_m / d_km, -math.inf, -math.inf, p526.LOSSLESS_NU
    if size:
        out_slope = y[top] / x[top]
        back, back_slope = hulls.tangent(hull, size, x, y, d_km, end_m, back)
    state[0], state[1], state[2], state[3] = size, done, back, top
    for i in range(done + 1, j):
        bare_m = raw[i] - x[i] * x[i] * bend
        out_slope, back_slope = max(out_slope, bare_m / x[i]), max(back_slope, (bare_m - end_m) / (d_km - x[i]))
        near_nu = max(near_nu, p526.knife_edge_nu(bare_m - slope * x[i], x[i], d_km - x[i], air[0]))
    nu = p526.crossing_nu(out_slope - slope, back_slope + slope, d_km, air[0])
    if out_slope >= slope:
        return nu
    if -nu <= p526.LOSSLESS_NU:  # under a clear ray the same formula bounds the clearance from below
        return p526.LOSSLESS_NU
    return max(near_nu, hulls.line_of_sight_nu(hull, size, x, y, d_km, slope, air[0]))


@walk
def roughness_m(
    x: Array, raw: Array, hull: Array, parents: Array, state: Array, first: int, last: int, slope: float
) -> float:
    """The most that the ground from point `first` to `last` stands over a line of this slope through the origin.

    Each point's parent is the vertex under it when it entered the hull, so the parents from `last` are the hull of
    just that stretch, even if `last` has left the hull since.
    """
    if state[2] != first:
        state[0], state[1], state[2] = 0, first - 1, first
    for i in range(state[1] + 1, last + 1):
        state[0], state[1] = hulls.push(hull, state[0], x, raw, i), i
        parents[i] = hull[max(state[0] - 2, 0)]
    while last != first and raw[parents[last]] - slope * x[parents[last]] >= raw[last] - slope * x[last]:
        last = parents[last]
    return float(raw[last] - slope * x[last])
