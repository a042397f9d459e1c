"""Rasters that share a coordinate system and a pixel lattice, read as one large raster."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pyproj

from geoitu._arrays import Array
from geoitu.errors import TerrainError
from geoitu.terrain.geodesy import bearing, near_lon
from geoitu.terrain.raster import Raster, apply_affine, from_wgs84, to_wgs84
from geoitu.terrain.reader import WindowReader

_ALIGNED_PIXELS = 0.02
_SUBPIXELS = 2.0**26


class Lattice:
    """Pixel coordinates are those of the first raster, with pixel centres on whole numbers."""

    def __init__(self, first: Raster) -> None:
        self.rasters = [first]
        self._origins = [(0, 0)]
        self.crs_wkt, self.transform, self._inverse = first.crs_wkt, first.transform, ~first.transform
        try:
            self._transformer, self._turn = from_wgs84(first.crs_wkt)
        except pyproj.exceptions.ProjError as error:
            raise TerrainError(f"{first.name}: its coordinate system is not tied to the Earth") from error

    @property
    def is_wgs84(self) -> bool:
        """Whether columns run along meridians of WGS 84, and rows along parallels."""
        return self._transformer is None and self.transform.b == self.transform.d == 0

    def adopt(self, raster: Raster) -> bool:
        """Take in a raster if its pixels fall on this lattice."""
        if raster.crs_wkt != self.crs_wkt:
            return False
        cols, rows = np.array([0, raster.width, 0]), np.array([0, 0, raster.height])
        lattice_cols, lattice_rows = apply_affine(self._inverse, *apply_affine(raster.transform, cols, rows))
        col, row = round(lattice_cols[0]), round(lattice_rows[0])
        if np.hypot(lattice_cols - col - cols, lattice_rows - row - rows).max() > _ALIGNED_PIXELS:
            return False
        self.rasters.append(raster)
        self._origins.append((col, row))
        return True

    @cached_property
    def _pixel_boxes(self) -> Array:
        """Left, top, right and bottom of each raster; the last two lie just outside it."""
        origins = np.array(self._origins)
        return np.hstack([origins, origins + [(raster.width, raster.height) for raster in self.rasters]])

    @cached_property
    def _placements(self) -> Array:
        """Rows of a raster's index and pixel box. Each is repeated 360° to either side, so that 180° E joins 180° W."""
        boxes = np.column_stack([np.arange(len(self.rasters)), self._pixel_boxes])
        turn = abs(self._turn / self.transform.a) if self.transform.b == 0 else 0.0
        if not turn or abs(turn - round(turn)) > _ALIGNED_PIXELS:
            return boxes
        shift = round(turn) * np.array([0, 1, 0, 1, 0])
        return np.vstack([boxes, boxes - shift, boxes + shift])

    @cached_property
    def pixel_extent(self) -> Array:
        """Left, top, right and bottom of all the rasters."""
        return np.hstack([self._placements[:, 1:3].min(axis=0), self._placements[:, 3:].max(axis=0)])

    @cached_property
    def _centre_x(self) -> float:
        boxes = self._pixel_boxes
        return float(apply_affine(self.transform, (boxes[:, 0].min() + boxes[:, 2].max()) / 2, 0)[0])

    def pixels(self, lons: Array, lats: Array) -> tuple[Array, Array]:
        """Column and row of each position. Each row of the arrays is one unbroken path."""
        x, y = (lons, lats) if self._transformer is None else self._transformer.transform(lons, lats)
        if not (np.isfinite(x).all() and np.isfinite(y).all()):
            x, y = np.where(np.isfinite(x), x, np.nan), np.where(np.isfinite(y), y, np.nan)
        if self._turn and not np.abs(x - self._centre_x).max(initial=0) < self._turn / 4:
            # Bring each path's start within half a turn of the rasters, and the rest within half a turn of its start.
            start = x[:, :1] - self._turn * np.round((x[:, :1] - self._centre_x) / self._turn)
            x = x - self._turn * np.round((x - start) / self._turn)
        cols, rows = apply_affine(self._inverse, x, y)
        # Rounding error could leave a point a hair before a chunk's first pixel, where neither chunk claims it.
        return np.rint(cols * _SUBPIXELS) / _SUBPIXELS - 0.5, np.rint(rows * _SUBPIXELS) / _SUBPIXELS - 0.5

    def positions(self, cols: Array, rows: Array) -> tuple[Array, Array]:
        """Longitude and latitude of pixel coordinates."""
        return to_wgs84(self.transform, self.crs_wkt, cols + 0.5, rows + 0.5)

    @cached_property
    def boxes_deg(self) -> Array:
        """West, south, east and north of each raster. West is less than east, which may pass 180."""
        left, top, right, bottom = (edge[:, None] - 0.5 for edge in self._pixel_boxes.T)
        across, down = (share.ravel() for share in np.meshgrid(np.linspace(0, 1, 9), np.linspace(0, 1, 9)))
        lons, lats = self.positions(left + across * (right - left), top + down * (bottom - top))
        middle = lons[:, [len(across) // 2]]
        with np.errstate(invalid="ignore"):
            lons = near_lon(lons, middle) + near_lon(middle, 0) - middle
        boxes = np.column_stack([lons.min(axis=1), lats.min(axis=1), lons.max(axis=1), lats.max(axis=1)])
        for raster, box in zip(self.rasters, boxes, strict=True):
            if not np.isfinite(box).all() or np.abs(box[1::2]).max() > 91:
                raise TerrainError(f"{raster.name}: its coordinates do not fit its coordinate system")
        return boxes

    def cell_sides_m(self, cols: Array, rows: Array) -> tuple[Array, Array]:
        """The ground distance from each pixel to the next column, and to the next row."""
        here = self.positions(cols, rows)
        across_km = bearing(*here, *self.positions(cols + 1, rows))[1]
        return 1000 * across_km, 1000 * bearing(*here, *self.positions(cols, rows + 1))[1]

    @cached_property
    def middle_sides_m(self) -> Array:
        """The two sides of a cell, at the middle of each raster."""
        left, top, right, bottom = self._pixel_boxes.T
        return np.array(self.cell_sides_m((left + right) / 2 - 1, (top + bottom) / 2 - 1))

    @cached_property
    def cells_m(self) -> Array:
        """The shorter side of a cell, at the middle of each raster."""
        return np.asarray(self.middle_sides_m.min(axis=0))

    @property
    def fine(self) -> "Lattice":
        """The lattice of the rasters' own cells."""
        return self

    def read(self, reader: WindowReader, col: int, row: int, width: int, height: int) -> tuple[Array, list[Raster]]:
        """A window of heights in m, and the rasters under it. The first with data at a pixel wins."""
        _, lefts, tops, rights, bottoms = self._placements.T
        touched = self._placements[(lefts < col + width) & (rights > col) & (tops < row + height) & (bottoms > row)]
        window = np.full((height, width), np.nan, dtype=np.float32)
        for index, left, top, right, bottom in touched.tolist():
            col_start, col_stop = max(left, col), min(right, col + width)
            row_start, row_stop = max(top, row), min(bottom, row + height)
            part = window[row_start - row : row_stop - row, col_start - col : col_stop - col]
            heights_m = reader.heights_m(
                self.rasters[index], (row_start - top, row_stop - top), (col_start - left, col_stop - left)
            )
            np.copyto(part, heights_m, where=np.isnan(part))
        return window, [self.rasters[index] for index in touched[:, 0]]


def lattices_of(rasters: Iterable[Raster]) -> list[Lattice]:
    """Group rasters by lattice, the finest first."""
    lattices: list[Lattice] = []
    for raster in rasters:
        if not any(lattice.adopt(raster) for lattice in reversed(lattices)):
            lattices.append(Lattice(raster))
    lattices = [lattice for lattice in lattices if lattice.boxes_deg.size]  # finding the boxes refuses bad positions
    return sorted(lattices, key=lambda lattice: lattice.cells_m.min())
