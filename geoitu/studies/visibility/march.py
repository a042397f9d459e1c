"""Walk the rays of a block of cells over one window of terrain."""

import math

import numpy as np

from geoitu._arrays import Array
from geoitu._jit import formula, kernel, walk
from geoitu.itu.p619 import STANDARD_AIR, STEEP_DEG, diffraction_nu, ray_step, steep_rise_km
from geoitu.terrain.geodesy import LOWEST_LAND_M
from geoitu.terrain.kernels import bilinear

# What is kept for each cell from one window to the next: the highest diffraction parameter so far, the ray's lowest
# altitude over unknown ground, and whether it is finished. A low ray is traced in steps of 1 km, and also keeps the
# steps taken, its altitude at the near and far end of the present step, and its elevation in radians.
NU, LOWEST_UNKNOWN_M, DONE, STEPS, NEAR_KM, FAR_KM, ANGLE = range(7)
STATE_SIZE = 7
_LEAP = 4  # cells
_LOOKS = 12  # within a cell where the ground comes close


@kernel
def _tops(window: Array) -> Array:
    """For each square of _LEAP cells, the highest ground within a leap of it; infinite beside unknown ground."""
    squares_m = np.full((window.shape[0] // _LEAP + 3, window.shape[1] // _LEAP + 3), -np.inf)
    for row in range(window.shape[0]):
        for col in range(window.shape[1]):
            height_m = np.inf if math.isnan(window[row, col]) else window[row, col]
            squares_m[row // _LEAP + 1, col // _LEAP + 1] = max(squares_m[row // _LEAP + 1, col // _LEAP + 1], height_m)
    tops = np.empty((squares_m.shape[0] - 2, squares_m.shape[1] - 2))
    for row in range(tops.shape[0]):
        for col in range(tops.shape[1]):
            tops[row, col] = squares_m[row : row + 3, col : col + 3].max()
    return tops


@formula
def _between(controls: Array, layer: int, row: float, col: float) -> float:
    """Interpolate one layer of `controls` at a fractional row and column."""
    top, left = min(int(row), controls.shape[1] - 2), min(int(col), controls.shape[2] - 2)
    upper = controls[layer, top, left] + (controls[layer, top, left + 1] - controls[layer, top, left]) * (col - left)
    lower = controls[layer, top + 1, left]
    lower += (controls[layer, top + 1, left + 1] - lower) * (col - left)
    return float(upper + (lower - upper) * (row - top))


@formula
def _to_next_line(position: float, speed: float) -> float:
    """The distance in km to the next row or column of pixel centres, at `speed` pixels a kilometre."""
    if speed > 0:
        return (math.floor(position + 1e-6) + 1 - position) / speed
    return (math.ceil(position - 1e-6) - 1 - position) / speed if speed < 0 else math.inf


@formula
def _ground_m(window: Array, col: float, row: float) -> float:
    """The ground's height at a fractional column and row of the window."""
    x, y = int(col), int(row)
    return bilinear((window[y, x], window[y, x + 1], window[y + 1, x], window[y + 1, x + 1]), col - x, row - y, True)


@walk
def _low_ray_m(state: Array, i: int, j: int, d_km: float) -> tuple[float, float]:
    """A low ray's altitude at `d_km`, and its rise per kilometre, traced on from its `state` (P.619 Annex E)."""
    whole_km = math.floor(d_km)
    while state[i, j, STEPS] <= whole_km:
        state[i, j, NEAR_KM] = state[i, j, FAR_KM]
        state[i, j, FAR_KM], state[i, j, ANGLE] = ray_step(state[i, j, NEAR_KM], state[i, j, ANGLE], STANDARD_AIR)
        state[i, j, STEPS] += 1
    rise_m_km = 1000 * (state[i, j, FAR_KM] - state[i, j, NEAR_KM])
    return 1000 * state[i, j, NEAR_KM] + rise_m_km * (d_km - whole_km), rise_m_km


@kernel
def march(
    window: Array,
    controls: Array,
    spacing: int,
    start_km: float,
    end_km: float,
    altitudes_m: Array,
    elevations_deg: Array,
    frequency_ghz: float,
    highest_m: float,
    state: Array,
) -> None:
    """Advance each cell's ray from `start_km` to `end_km`, keeping the highest ν.

    `controls` holds the window's column and row at both distances, for every `spacing`-th cell.
    Ground is looked at closely only where it could beat the ν found so far.
    """
    tops = _tops(window)
    nu_per_m = diffraction_nu(1.0, 1.0, frequency_ghz)  # at 1 km
    window_top_m = tops.max()
    for i in range(altitudes_m.shape[0]):
        for j in range(altitudes_m.shape[1]):
            if state[i, j, DONE]:
                continue
            # Where the ray enters this stage, and how many pixels it crosses in a kilometre
            col0 = _between(controls, 0, i / spacing, j / spacing)
            row0 = _between(controls, 1, i / spacing, j / spacing)
            col_speed = (_between(controls, 2, i / spacing, j / spacing) - col0) / (end_km - start_km)
            row_speed = (_between(controls, 3, i / spacing, j / spacing) - row0) / (end_km - start_km)
            leap_km = (_LEAP - 1) / max(abs(col_speed), abs(row_speed), 1e-9)
            angle = math.radians(elevations_deg[i, j])
            slope = math.tan(angle)
            steep = elevations_deg[i, j] > STEEP_DEG
            nu = state[i, j, NU]
            d_km = start_km
            if start_km == 0:
                state[i, j, FAR_KM], state[i, j, ANGLE] = altitudes_m[i, j] / 1000, angle
            while d_km < end_km:
                # The ray is straight, or as good as straight, up to the next whole kilometre.
                whole_km = math.floor(d_km)
                if steep:
                    base_m = altitudes_m[i, j] + 1000 * steep_rise_km(d_km, slope)
                    rise_m_km = 1000 * (steep_rise_km(d_km + 0.1, slope) - steep_rise_km(d_km, slope)) / 0.1
                else:
                    base_m, rise_m_km = _low_ray_m(state, i, j, d_km)

                # Ground under this height cannot beat ν within the next kilometre.
                harmless_m = base_m + min(rise_m_km, 0) + nu * math.sqrt(d_km + 1 if nu < 0 else d_km) / nu_per_m
                # Stop if the ray climbs faster than its Fresnel zone widens, and is over all of this window.
                outruns_fresnel = rise_m_km > -nu / (2 * nu_per_m * math.sqrt(d_km + 1))
                if outruns_fresnel and harmless_m > min(highest_m, window_top_m) and rise_m_km >= 0:
                    state[i, j, DONE] = harmless_m > highest_m
                    break
                # Stop if it has sunk below any land.
                if d_km == whole_km and base_m < min(LOWEST_LAND_M, altitudes_m[i, j] + LOWEST_LAND_M / 5):
                    state[i, j, DONE] = True
                    break

                # Leap over ground that is too low to matter.
                col, row = col0 + col_speed * (d_km - start_km), row0 + row_speed * (d_km - start_km)
                stop_km = min(whole_km + 1, end_km)
                if harmless_m > tops[int(row) // _LEAP, int(col) // _LEAP]:
                    d_km = min(d_km + leap_km, stop_km)
                    continue

                # Otherwise cross one cell, and sample it closely if its ground may beat ν or is unknown.
                step_km = min(_to_next_line(col, col_speed), _to_next_line(row, row_speed))
                next_km = min(d_km + step_km, stop_km)
                step_km = next_km - d_km
                first_m = _ground_m(window, col, row) - base_m
                last_m = _ground_m(window, col + col_speed * step_km, row + row_speed * step_km) - base_m
                middle_m = _ground_m(window, col + col_speed * step_km / 2, row + row_speed * step_km / 2) - base_m
                # Within a cell the ground is a parabola, which bulges over its chord by at most this.
                bulge_m = max(middle_m - (first_m + last_m) / 2, 0.0)
                most_m = max(first_m, last_m - rise_m_km * step_km) + bulge_m
                may_beat_nu = most_m * nu_per_m > nu * math.sqrt(next_km if nu < 0 else d_km)
                if math.isnan(first_m + last_m + middle_m) or may_beat_nu:
                    looks = _LOOKS if d_km else 4 * _LOOKS
                    for look in range(1, looks + 1):
                        # In the first cell, looks crowd toward the antenna.
                        ahead_km = step_km * (look / looks if d_km else (look / looks) ** 2)
                        ray_m = base_m + rise_m_km * ahead_km
                        ground_m = _ground_m(window, col + col_speed * ahead_km, row + row_speed * ahead_km)
                        if math.isnan(ground_m):
                            state[i, j, LOWEST_UNKNOWN_M] = min(state[i, j, LOWEST_UNKNOWN_M], ray_m)
                        else:
                            nu = max(nu, diffraction_nu(ground_m - ray_m, max(d_km + ahead_km, 0.001), frequency_ghz))
                d_km = next_km
            state[i, j, NU] = nu
