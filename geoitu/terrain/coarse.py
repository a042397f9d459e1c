"""A fine lattice seen through larger cells."""

import warnings
from itertools import product
from typing import Literal

import numpy as np
from affine import Affine
from numpy.lib.stride_tricks import sliding_window_view

from geoitu._arrays import Array
from geoitu.terrain.lattice import Lattice
from geoitu.terrain.raster import Raster
from geoitu.terrain.reader import WindowReader

Pooling = Literal["mean", "highest"]
# A surface that lies nowhere above the fine one, or nowhere under it
Envelope = Literal["floor", "ceiling"]
_STRIP_CELLS = 2_000_000


class CoarseLattice(Lattice):
    """Each cell pools a block of fine ones. It is unknown if over half of them are."""

    def __init__(self, fine: Lattice, factors: tuple[int, int], pooling: Pooling | Envelope) -> None:
        super().__init__(fine.rasters[0])
        self._fine, self.factors, self._pooling = fine, factors, pooling
        self.coarsening = (*factors, pooling)
        across, down = factors
        a, b, c, d, e, f = tuple(fine.transform)[:6]
        self.transform = Affine(a * across, b * down, c, d * across, e * down, f)
        self._inverse = ~self.transform
        self.rasters = fine.rasters
        self._centre_x = fine._centre_x
        self.boxes_deg = fine.boxes_deg
        self.pixel_extent = fine.pixel_extent // (*factors, *factors) + (0, 0, 1, 1)
        self.cells_m = np.minimum(*(fine.middle_sides_m * np.array(factors)[:, None]))

    @property
    def fine(self) -> Lattice:
        return self._fine

    def _pooled(self, reader: WindowReader, col: int, row: int, width: int, height: int) -> tuple[Array, list[Raster]]:
        across, down = self.factors
        # Interpolation carries a cell's height as far as its neighbours' centres, so an envelope pools that far.
        is_envelope = self._pooling in ("floor", "ceiling")
        left, top = ((across + 1) // 2, (down + 1) // 2) if is_envelope else (0, 0)
        fine_m, rasters = self._fine.read(
            reader, col * across - left, row * down - top, width * across + 2 * left, height * down + 2 * top
        )
        blocks_m = sliding_window_view(fine_m, (down + 2 * top, across + 2 * left))[::down, ::across]
        known = np.isnan(blocks_m[..., top : top + down, left : left + across]).mean(axis=(2, 3)) <= 0.5
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # blocks with no data
            if self._pooling == "mean":
                pooled_m = np.nanmean(blocks_m, axis=(2, 3))
            else:
                pooled_m = (np.fmin if self._pooling == "floor" else np.fmax).reduce(blocks_m, axis=(2, 3))
        return np.where(known, pooled_m, np.nan), rasters

    def read(self, reader: WindowReader, col: int, row: int, width: int, height: int) -> tuple[Array, list[Raster]]:
        across, down = self.factors
        window = np.full((height, width), np.nan, dtype=np.float32)
        rasters = []
        left, top = np.maximum(self.pixel_extent[:2], (col, row)).tolist()
        right, bottom = np.minimum(self.pixel_extent[2:], (col + width, row + height)).tolist()
        # Square pieces, so that memory stays bounded and each block of a tiled file is read about once
        side = max(int((_STRIP_CELLS / (across * down)) ** 0.5), 1)
        for y, x in product(range(top, bottom, side), range(left, right, side)):
            tall, wide = min(side, bottom - y), min(side, right - x)
            window[y - row : y - row + tall, x - col : x - col + wide], under = self._pooled(reader, x, y, wide, tall)
            rasters += under
        return window, rasters


def coarsened(lattice: Lattice, resolution_m: float, pooling: Pooling) -> Lattice:
    """The lattice in cells of about `resolution_m`, each a whole number of fine ones; or itself, if coarse enough."""
    across, down = (max(round(resolution_m / sides_m.min()), 1) for sides_m in lattice.middle_sides_m)
    return lattice if across == down == 1 else CoarseLattice(lattice, (across, down), pooling)
