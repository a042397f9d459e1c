"""Cells that stand far above, or far below, all the ground round them."""

from typing import NamedTuple

import numpy as np

from geoitu._arrays import Array

_WIDEST_RING = 6
HALO = 2 * _WIDEST_RING  # cells beyond a window that decide what is a spike within it
_LEAST_RISE_M = 100.0
_LEAST_SLOPE = 2.0
# A surface model may hold a real tower: as high as any where cells are fine, and lower where they average it away.
_TOWER_M, _AVERAGED_TOWER_M, _FINE_CELL_M = 850.0, 300.0, 20.0
_HIGHEST_WALL_M = 1300.0


class Spikes(NamedTuple):
    """Masks of cells: `false` ones cannot be real, `towers` might be, and `walls` top a step higher than any cliff."""

    false: Array
    towers: Array
    walls: Array


def _largest_steps_m(heights_m: Array) -> tuple[Array, Array]:
    """How far each cell stands above the lowest of its four neighbours, and below the highest."""
    padded_m = np.pad(heights_m, 1, constant_values=np.nan)
    round_m = [padded_m[:-2, 1:-1], padded_m[2:, 1:-1], padded_m[1:-1, :-2], padded_m[1:-1, 2:]]
    return heights_m - np.fmin.reduce(round_m), np.fmax.reduce(round_m) - heights_m


def _rises_m(heights_m: Array, suspects: Array, cell_m: float) -> Array:
    """Each spike's height above the top of a ring of cells round it, and 0 elsewhere. `suspects` is a mask to try."""
    padded_m = np.pad(heights_m, _WIDEST_RING, constant_values=np.nan)
    rises_m = np.zeros_like(padded_m)
    rows, cols = (axis[:, None] + _WIDEST_RING for axis in np.nonzero(suspects))
    for radius in range(1, _WIDEST_RING + 1):
        down, across = np.indices((2 * radius + 1, 2 * radius + 1)).reshape(2, -1) - radius
        on_ring = np.maximum(abs(down), abs(across)) == radius
        ring_m = padded_m[rows + down[on_ring], cols + across[on_ring]]
        top_m, foot_m = (extreme.reduce(ring_m, axis=1, keepdims=True) for extreme in (np.fmax, np.fmin))
        # A pinnacle stands among rough ground, so the ring's own relief raises the bar.
        bar_m = top_m + np.maximum(max(_LEAST_RISE_M, _LEAST_SLOPE * radius * cell_m), top_m - foot_m)
        is_ringed = np.isnan(ring_m).mean(axis=1, keepdims=True) < 0.7
        is_spike = ((padded_m[rows, cols] > bar_m) & is_ringed).ravel()
        within = rows[is_spike] + down[~on_ring], cols[is_spike] + across[~on_ring]
        np.maximum.at(
            rises_m, within, np.where(padded_m[within] > bar_m[is_spike], padded_m[within] - top_m[is_spike], 0)
        )
    return rises_m[_WIDEST_RING:-_WIDEST_RING, _WIDEST_RING:-_WIDEST_RING]


def find_spikes(heights_m: Array, cell_m: float) -> Spikes | None:
    """The spikes, pits and walls; or None if no two neighbours differ enough, which is usual and quick to tell."""
    least_m = max(_LEAST_RISE_M, _LEAST_SLOPE * cell_m)
    if not any((np.abs(np.diff(heights_m, axis=axis)) > least_m).any() for axis in (0, 1)):
        return None
    above_m, below_m = _largest_steps_m(heights_m)
    if (above_m > least_m).mean() > 0.1 and heights_m.size > 100:  # rough throughout, so no cell stands out
        return None
    rises_m, falls_m = _rises_m(heights_m, above_m > least_m, cell_m), _rises_m(-heights_m, below_m > least_m, cell_m)
    false = (rises_m > (_TOWER_M if cell_m < _FINE_CELL_M else _AVERAGED_TOWER_M)) | (falls_m > 0)
    walls = _largest_steps_m(np.where(false, np.nan, heights_m))[0] > _HIGHEST_WALL_M + _LEAST_SLOPE * cell_m
    return Spikes(false, (rises_m > 0) & ~false, walls)
