"""Tell the floor of the sea from land that lies below sea level."""

import numpy as np

from geoitu._arrays import Array
from geoitu._jit import kernel

# An open pit is a hollow that higher ground closes in within this distance.
WIDEST_PIT_M = 8000.0
# Noise along SRTM's coasts, and polders, stay above this.
SURELY_DEPTH_M = -40.0
_MARSH_DEPTH_M = 10.0
# West, south, east and north of the dry basins that are wider than a pit
_BASINS_DEG = np.array(
    [
        (35.1, 30.4, 35.8, 33.1),  # the Dead Sea and the Jordan valley
        (44.0, 36.4, 58.0, 50.5),  # round the Caspian, whose own surface is at -28 m
        (25.0, 28.5, 31.2, 30.6),  # Qattara, Siwa and Faiyum
        (88.4, 42.4, 90.2, 43.1),  # Turpan
        (-117.2, 35.8, -116.5, 36.8),  # Death Valley
        (-116.4, 32.3, -115.1, 33.8),  # the Salton Sink
        (39.9, 12.9, 41.1, 14.1),  # the southern Danakil
        (39.9, 14.1, 40.6, 14.6),  # the northern Danakil
        (42.25, 11.58, 42.48, 11.8),  # Lake Assal
        (-68.7, -49.8, -68.0, -49.3),  # San Julián
        (5.8, 33.8, 8.2, 34.7),  # the chotts
        (136.5, -29.7, 138.2, -27.6),  # Lake Eyre
        (-72.0, 18.3, -71.3, 18.65),  # Lake Enriquillo
    ]
)


@kernel
def _reached_from_outside(heights_m: Array) -> Array:
    """Cells below sea level that join the window's edge or unknown ground through others below it."""
    height, width = heights_m.shape
    reached = np.zeros((height, width), dtype=np.bool_)
    stack = np.empty(height * width, dtype=np.int64)  # of a flood fill
    size = 0
    for row in range(height):
        for col in range(width):
            on_edge = row == 0 or col == 0 or row == height - 1 or col == width - 1
            if np.isnan(heights_m[row, col]) or (on_edge and heights_m[row, col] < 0):
                reached[row, col] = True
                stack[size] = row * width + col
                size += 1
    while size:
        size -= 1
        row, col = stack[size] // width, stack[size] % width
        for i in range(max(row - 1, 0), min(row + 2, height)):
            for j in range(max(col - 1, 0), min(col + 2, width)):
                if not reached[i, j] and heights_m[i, j] < 0:
                    reached[i, j] = True
                    stack[size] = i * width + j
                    size += 1
    return reached & (heights_m < 0)


def open_to_the_sea(window_m: Array, outer_edge: Array) -> Array:
    """Cells below sea level that no higher ground closes in. `outer_edge` marks cells beyond the rasters."""
    # A void inside a pit must not drain it, and nor must a marsh round it.
    closed_m = np.where(outer_edge, np.nan, np.nan_to_num(window_m, nan=0.0))
    shallow, deep = (_reached_from_outside(closed_m + depth_m) for depth_m in (0, _MARSH_DEPTH_M))
    return np.where(closed_m < -_MARSH_DEPTH_M, deep, shallow)


def in_dry_basin(lons: Array, lats: Array) -> Array:
    west, south, east, north = _BASINS_DEG.T[:, :, None]
    return np.asarray(((lons >= west) & (lons <= east) & (lats >= south) & (lats <= north)).any(axis=0))
