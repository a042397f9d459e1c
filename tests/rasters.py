"""What the tests of terrain share."""

import warnings

import numpy as np

CELL = 1 / 1200


def centre(col, row):
    """Of a cell of `write_raster`, at its default place."""
    return 10 + (np.asarray(col) + 0.5) * CELL, 50 - (np.asarray(row) + 0.5) * CELL


def notes(terrain, *position):
    """The heights there, and all that was warned of."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        height_m = terrain.heights_m(*position)
        terrain.warn_of_doubts()
    return height_m, " ".join(str(warning.message) for warning in caught)
