"""A fine lattice seen through larger cells."""

import warnings
from typing import Literal

import numpy as np
from affine import Affine

from geoitu._arrays import Array
from geoitu.terrain.lattice import Lattice
from geoitu.terrain.raster import Raster, WindowReader

Pooling = Literal["mean", "highest"]
_STRIP_CELLS = 2_000_000


class CoarseLattice(Lattice):
    """Each cell pools a block of fine ones. It is unknown if over half of them are."""

    def __init__(self, fine: Lattice, factors: tuple[int, int], pooling: Pooling) -> None:
        super().__init__(fine.rasters[0])
        self.fine, self._factors, self._pooling = fine, factors, pooling
        self.coarsening = (*factors, pooling)
        across, down = factors
        a, b, c, d, e, f = tuple(fine.transform)[:6]
        self.transform = Affine(a * across, b * down, c, d * across, e * down, f)
        self.rasters, self._inverse, self._centre_x = fine.rasters, ~self.transform, fine._centre_x
        self.boxes_deg, self.pixel_extent = fine.boxes_deg, fine.pixel_extent // (*factors, *factors) + (0, 0, 1, 1)
        self.cells_m = np.minimum(*(fine.middle_sides_m * np.array(factors)[:, None]))
        self.most_change_m = 0.0

    @property
    def note(self) -> str | None:
        if self._pooling == "highest":
            effect = f"top raises ground and antennas by up to {self.most_change_m:.1f} m, so it proves no shielding"
        else:
            effect = f"mean shaves crests by up to {self.most_change_m:.1f} m, so it proves no clearance,"
            effect += " and a zone may miss a summit"
        return f"the terrain was coarsened to {self.cells_m.min():.0f} m. Taking each cell's {effect}"

    def read(self, reader: WindowReader, col: int, row: int, width: int, height: int) -> tuple[Array, list[Raster]]:
        across, down = self._factors
        window, rasters = np.full((height, width), np.nan, dtype=np.float32), []
        left, top = np.maximum(self.pixel_extent[:2], (col, row)).tolist()
        right, bottom = np.minimum(self.pixel_extent[2:], (col + width, row + height)).tolist()
        # Square pieces, so that memory stays bounded and each block of a tiled file is read about once
        side = max(int((_STRIP_CELLS / (across * down)) ** 0.5), 1)
        for y, x in ((y, x) for y in range(top, bottom, side) for x in range(left, right, side)):
            tall, wide = min(side, bottom - y), min(side, right - x)
            fine_m, under = self.fine.read(reader, x * across, y * down, wide * across, tall * down)
            rasters += under
            blocks_m = fine_m.reshape(tall, down, wide, across)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", RuntimeWarning)  # blocks with no data
                highest_m = np.nanmax(blocks_m, axis=(1, 3))
                lower_m = (np.nanmin if self._pooling == "highest" else np.nanmean)(blocks_m, axis=(1, 3))
            self.most_change_m = float(np.fmax.reduce(highest_m - lower_m, axis=None, initial=self.most_change_m))
            known = np.isnan(blocks_m).mean(axis=(1, 3)) <= 0.5
            pooled_m = np.where(known, highest_m if self._pooling == "highest" else lower_m, np.nan)
            window[y - row : y - row + tall, x - col : x - col + wide] = pooled_m
        return window, rasters


def coarsened(lattice: Lattice, resolution_m: float, pooling: Pooling) -> Lattice:
    """By whole numbers of cells, to the nearest size. A lattice that is coarse enough is returned as it is."""
    across, down = (max(round(resolution_m / sides_m.min()), 1) for sides_m in lattice.middle_sides_m)
    return lattice if across == down == 1 else CoarseLattice(lattice, (across, down), pooling)
