"""Heights packed into the colours of an image, as web maps serve them."""

from typing import Any, NamedTuple

import numpy as np

from geoitu._arrays import Array
from geoitu.terrain.geodesy import HIGHEST_LAND_M, LOWEST_LAND_M
from geoitu.terrain.sampling import spread_windows
from geoitu.terrain.suspects import DEEPEST_M


class Packing(NamedTuple):
    """A height is `offset_m` + `step_m` (65536 R + 256 G + B)."""

    step_m: float
    offset_m: float


PACKINGS = {"terrain-rgb": Packing(0.1, -10_000.0), "terrarium": Packing(1 / 256, -32_768.0)}


def read_packed(dataset: Any, window: tuple[tuple[int, int], tuple[int, int]]) -> tuple[Array, Array]:
    """Each cell's colour as one number, and where it is known. Black and white are no height on Earth."""
    red, green, blue = dataset.read((1, 2, 3), window=window).astype(np.int32)
    numbers = red << 16 | green << 8 | blue
    return numbers, (dataset.dataset_mask(window=window) > 0) & (numbers > 0) & (numbers < 0xFFFFFF)


def _roughness(windows: list[Array]) -> float:
    return float(sum(np.nansum(np.diff(window, axis=axis) ** 2) for window in windows for axis in (0, 1)))


def packing_of(dataset: Any, requested: str | None) -> str | None:
    """The packing by which the colours decode to plausible ground, or None. One not `requested` needs more proof.

    At most one fits: red is at most 2 in Terrain-RGB, and at least 84 in Terrarium.
    """
    if dataset.count < 3 or dataset.dtypes[0] != "uint8":
        return None
    fitting = dict(PACKINGS)
    windows = []
    for window in spread_windows(dataset.height, dataset.width, 64):
        numbers, known = read_packed(dataset, window)
        for name, (step_m, offset_m) in PACKINGS.items():
            heights_m = numbers[known] * step_m + offset_m
            if ((heights_m < DEEPEST_M) | (heights_m > HIGHEST_LAND_M)).sum() > 0.01 * heights_m.size:
                fitting.pop(name, None)
        if not fitting:
            return None
        windows.append(np.where(known, numbers, np.nan))
    if requested in fitting:
        return requested
    name, (step_m, offset_m) = fitting.popitem()
    seen = np.unique(np.concatenate([window[~np.isnan(window)] for window in windows]))
    if len(seen) < 16 or np.median(seen) * step_m + offset_m < LOWEST_LAND_M:
        return None
    # Low bytes smooth the steps between high ones in a packed height, but add to them in a photograph.
    is_smoothed = any(
        _roughness(windows) < 0.9 * _roughness([window // byte * byte for window in windows]) for byte in (256, 65536)
    )
    return name if is_smoothed else None
