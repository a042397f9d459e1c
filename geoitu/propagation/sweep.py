"""Delta-Bullington from a site to every point of a radial, in one outward walk.

Each term of the method is kept up as the walk goes: running maxima for the slopes from the
site, upper convex hulls for the slopes from the far end, and running sums for the smooth surface.
"""

import math

import numpy as np

from geoitu._arrays import Array
from geoitu._jit import formula, loop, walk
from geoitu.itu.p526 import (
    LOSSLESS_NU,
    bulge_m,
    bullington_loss_db,
    combined_db,
    crossing_nu,
    smooth_surface_m,
    sphere_terms,
    surface_sums,
)
from geoitu.propagation import hulls
from geoitu.propagation.air import gas_at_db_km

_DEEPEST_NU, _PER_NU = 100, 8
# A rougher bound must clear what is enough by this much more, or it would push a contour outward.
_FAR_DB = 6.0
# So many points are first tried together.
STRETCH = 16
_LEAST_DB = np.array([bullington_loss_db(step / _PER_NU, 0.0) for step in range(_DEEPEST_NU * _PER_NU + 1)])


@formula
def least_bullington_db(nu: float) -> float:
    """For ν of 0 or more, from a table, and never too much."""
    return float(_LEAST_DB[int(min(nu, _DEEPEST_NU) * _PER_NU)])


@walk
def stretch_top_m(ground_m: Array, tops_m: Array, radial: int, first: int) -> float:
    """The highest that a terminal's foot may be on the stretch from a point on, or NaN if any of it is unknown."""
    top_m, sum_m = np.float32(-np.inf), np.float32(0)
    for i in range(np.uint64(first), np.uint64(first + STRETCH)):
        top_m, sum_m = max(top_m, max(ground_m[radial, i], tops_m[radial, i])), sum_m + ground_m[radial, i]
    return math.nan if math.isnan(sum_m) else float(top_m)


def work_for(distances_km: Array) -> tuple[Array, Array, Array, Array, Array]:
    """The arrays that `sweep` works in."""
    heights_m, stacks = np.empty((2, len(distances_km))), np.empty((2, len(distances_km)), dtype=np.uint32)
    return distances_km.copy(), heights_m[0], heights_m[1], stacks[0], stacks[1]


@loop
def sweep(
    ground_m: Array,
    distances_km: Array,
    counts: Array,
    altitude_m: float,
    terminal_heights_m: Array,
    tops_m: Array,
    radius_km: float,
    frequency_ghz: float,
    gas_table_db_km: Array,
    ends_km: Array,
    free_space_db: Array,
    enough_db: Array,
    found: Array,
    terms_db: Array,
    first_unknown: Array,
    work: tuple[Array, Array, Array, Array, Array],
) -> None:
    """Fill in three grids for the first `counts` points of each radial, and lower `first_unknown` to any such point.

    `found` holds the whole loss, and the slopes at which the signal leaves the site and the terminal.

    With `ends_km` not empty, each radial's last point lies at its own distance, and alone gets them; `terms_db` has its
    gas and diffraction. A loss over a radial's `enough_db` may be understated, though never to under it, and its slopes
    may be left as they were.

    Unknown ground shields nothing, so from there on the loss is a lower bound: Bullington over
    the known points alone, and 0 for a terminal whose own ground is unknown.
    """
    curvature, bulge_m_km2, moved = 1 / radius_km, bulge_m(1.0, 1.0, radius_km), 0
    # Heights above the antenna: as they are, and with the Earth's curvature taken off
    x, raw, bent, raw_hull, bent_hull = work
    for radial in range(len(ground_m)):
        first_wanted = 1
        if len(ends_km):
            first_wanted = counts[radial] - 1
            x[moved], moved = distances_km[moved], first_wanted
            x[first_wanted] = ends_km[radial]
        # A hull is brought up to date only when it is needed, and each search of it starts where the last ended.
        raw_size = bent_size = raw_top = raw_back = bent_back = raw_done = bent_done = horizon = 0
        raw_slope = bent_slope = -math.inf
        sum1 = sum2 = highest_m = 0.0
        raw[0] = ground_m[radial, 0] - altitude_m
        j = 0
        while j + 1 < counts[radial]:
            j += 1
            d_km = x[j]
            if j > 1 and bent[j - 1] > bent_slope * x[j - 1]:
                horizon, bent_slope = j - 1, bent[j - 1] / x[j - 1]
            if horizon and j % STRETCH == 0 and j + STRETCH <= counts[radial] and len(tops_m):
                # Most ground lies so deep behind the site's own horizon that its highest point settles a whole stretch.
                top_m, last = stretch_top_m(ground_m, tops_m, radial, j) - altitude_m, j + STRETCH - 1
                rise_m = top_m + terminal_heights_m[radial]
                angle = bent_slope - max(rise_m / d_km, rise_m / x[last]) + d_km * bulge_m_km2
                if angle > 0:
                    nu = crossing_nu(angle, angle * x[horizon] / (x[last] - x[horizon]), x[last], frequency_ghz)
                    gas_db = d_km * gas_at_db_km(gas_table_db_km, altitude_m + max(highest_m, rise_m))
                    total_db = free_space_db[j] + gas_db + least_bullington_db(nu)
                    if total_db > enough_db[radial] + _FAR_DB:
                        for i in range(np.uint64(j), np.uint64(last + 1)):
                            raw[i] = ground_m[radial, i] - altitude_m
                            bent[i] = raw[i] - x[i] * x[i] * bulge_m_km2
                            found[0, radial, i], highest_m = total_db, max(highest_m, raw[i])
                        j = last
                        continue
            raw[j] = ground_m[radial, j] - altitude_m
            bent[j] = raw[j] - d_km * d_km * bulge_m_km2
            if math.isnan(raw[j]):
                first_unknown[radial], found[0, radial, j] = min(first_unknown[radial], j), free_space_db[j]
                continue
            highest_m = max(highest_m, raw[j])
            if j < first_wanted:
                continue

            lift_m = terminal_heights_m[radial]
            if len(tops_m):
                lift_m += max(tops_m[radial, j] - ground_m[radial, j], 0.0)
            end_m, rise_m = bent[j] + lift_m, raw[j] + lift_m
            nu, slope, back_slope, mean_m = LOSSLESS_NU, end_m / d_km, -math.inf, rise_m / 2
            found[1, radial, j] = max(bent_slope, slope) * 0.001
            if bent_slope > slope:
                # The same for one point
                angle = bent_slope - slope
                nu = crossing_nu(angle, angle * x[horizon] / (d_km - x[horizon]), d_km, frequency_ghz)
                gas_db = d_km * gas_at_db_km(gas_table_db_km, altitude_m + max(highest_m, rise_m))
                total_db = free_space_db[j] + gas_db + least_bullington_db(nu)
                if total_db > enough_db[radial] + _FAR_DB:
                    found[0, radial, j] = total_db
                    continue

            if horizon:
                # A lone end in shadow looks back at nothing under its line to the site's horizon.
                is_lone = len(ends_km) and bent_slope > slope
                least = (bent[horizon] - end_m) / (d_km - x[horizon]) - 1e-6 if is_lone else -math.inf
                for i in range(bent_done + 1, j):
                    if bent[i] - end_m >= least * (d_km - x[i]):  # not so for unknown ground
                        bent_size = hulls.push(bent_hull, bent_size, x, bent, i)
                bent_done = j - 1
                bent_back, back_slope = hulls.tangent(bent_hull, bent_size, x, bent, d_km, end_m, bent_back)
                nu = crossing_nu(bent_slope - slope, back_slope + slope, d_km, frequency_ghz)
                if bent_slope < slope:
                    # Under a clear ray the same formula bounds the clearance from below.
                    is_close = -nu > LOSSLESS_NU
                    nu = LOSSLESS_NU
                    if is_close:
                        nu = hulls.line_of_sight_nu(bent_hull, bent_size, x, bent, d_km, slope, frequency_ghz)
                elif bent_slope + back_slope > 0:
                    # The signal climbs to where the two horizon rays cross, which may lie above all the ground.
                    apex_m = d_km * (bent_slope - slope) * (back_slope + slope) / (bent_slope + back_slope)
                    mean_m = min(mean_m + apex_m / 2, max(highest_m, rise_m))
            gas_db = d_km * gas_at_db_km(gas_table_db_km, altitude_m + mean_m)
            wanted_db = enough_db[radial] - free_space_db[j] - gas_db
            found[2, radial, j] = max(back_slope, -slope) * 0.001 - d_km * curvature
            # In shadow, a tabulated lower bound may settle it without a logarithm.
            total_db = least_bullington_db(nu) if nu > 0 else -math.inf
            if total_db < wanted_db:
                total_db = bullington_loss_db(nu, d_km)

            if j < first_unknown[radial] and total_db < wanted_db:
                slope = rise_m / d_km
                for i in range(raw_done + 1, j + 1):
                    step1, step2 = surface_sums(x[i - 1], raw[i - 1], x[i], raw[i])
                    sum1, sum2 = sum1 + step1, sum2 + step2
                    if i > 1 and (raw[i - 1] > slope * x[i - 1] or not len(ends_km)):
                        raw_slope = max(raw_slope, raw[i - 1] / x[i - 1])
                        raw_size = hulls.push(raw_hull, raw_size, x, raw, i - 1)
                raw_done = j
                obstruction_m = back_angle = 0.0
                if raw_slope > slope:
                    raw_top, obstruction_m = hulls.highest_above(raw_hull, raw_size, x, raw, slope, raw_top)
                    raw_back, back_slope = hulls.tangent(raw_hull, raw_size, x, raw, d_km, rise_m, raw_back)
                    back_angle = back_slope + slope
                surface1_m, surface2_m = smooth_surface_m(
                    (sum1, sum2), d_km, obstruction_m, (raw_slope - slope, back_angle), (raw[0], raw[j])
                )
                sphere_db, smooth_nu = sphere_terms(
                    d_km, -surface1_m, rise_m - surface2_m, radius_km, frequency_ghz, True, 0.0
                )
                if sphere_db > 0.0:
                    total_db = combined_db(total_db, sphere_db, bullington_loss_db(smooth_nu, d_km))
            found[0, radial, j] = free_space_db[j] + gas_db + total_db
            terms_db[0, radial], terms_db[1, radial] = gas_db, total_db


@loop
def bare_earth_db(
    distances_km: Array, height1_m: float, height2_m: float, radius_km: float, frequency_ghz: float, found_db: Array
) -> None:
    """Over a bare sphere: a row of the Bullington loss, and one of the whole delta-Bullington loss."""
    for j in range(len(distances_km)):
        sphere_db, nu = sphere_terms(distances_km[j], height1_m, height2_m, radius_km, frequency_ghz, True, 0.0)
        found_db[0, j] = bullington_loss_db(nu, distances_km[j])
        found_db[1, j] = combined_db(found_db[0, j], sphere_db, found_db[0, j])
