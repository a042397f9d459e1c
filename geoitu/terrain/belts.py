"""Copernicus as lattices that ring the Earth, and fetch their tiles as they are read.

Their geometry does not depend on what the cache holds, so neither does any result.
"""

import math
from collections.abc import Iterable
from itertools import product

import numpy as np
import pyproj
from affine import Affine

from geoitu._arrays import Array
from geoitu.terrain.copernicus import Corner, Tiles
from geoitu.terrain.kernels import CHUNK
from geoitu.terrain.lattice import Lattice
from geoitu.terrain.raster import Raster
from geoitu.terrain.reader import WindowReader

_BELT_DEG = 5  # tiles change their width only at multiples of this


def _corners(across: int, down: int, cols: range, rows: range) -> list[Corner]:
    """The tiles under these columns and rows of a world grid of `across` by `down` points a degree."""
    wests = range(cols[0] // across - 180, cols[-1] // across - 179)
    return list(product(wests, range(max(89 - rows[-1] // down, -90), 90 - rows[0] // down)))


def _interpolated_rows(values: Array, places: Array) -> Array:
    """Interpolate between rows."""
    low, high = np.floor(places).astype(int), np.ceil(places).astype(int)
    return np.asarray(values[low] + (values[high] - values[low]) * (places - low)[:, None])


def _mosaic(
    tiles: Tiles, reader: WindowReader, across: int, down: int, cols: range, rows: range, used: list[Raster]
) -> Array:
    """Heights on a grid of `across` by `down` points a degree, counted from 180° W and the north pole."""
    window = np.full((len(rows), len(cols)), np.nan, dtype=np.float32)
    for (west, south), tile in tiles.get(_corners(across, down, cols, rows)).items():
        left, top = (west + 180) * across, (89 - south) * down
        col_start, col_stop = max(left, cols.start), min(left + across, cols.stop)
        row_start, row_stop = max(top, rows.start), min(top + down, rows.stop)
        part = window[row_start - rows.start : row_stop - rows.start, col_start - cols.start : col_stop - cols.start]
        if tile is None:
            part[:] = 0.0
        elif (tile.width, tile.height) == (across, down):
            part[:] = reader.heights_m(tile, (row_start - top, row_stop - top), (col_start - left, col_stop - left))
            used.append(tile)
        else:
            # A tile on another grid (GLO-90, or the next belt) is resampled, which needs its neighbours too.
            x, y = (
                np.arange(col_start, col_stop) * tile.width / across,
                np.arange(row_start, row_stop) * tile.height / down,
            )
            tile_cols, tile_rows = (range(math.floor(v[0]), math.ceil(v[-1]) + 1) for v in (x, y))
            tile_m = _mosaic(tiles, reader, tile.width, tile.height, tile_cols, tile_rows, used)
            part[:] = _interpolated_rows(_interpolated_rows(tile_m, y - tile_rows.start).T, x - tile_cols.start).T
    return window


class Belt(Lattice):
    """All the tiles between two parallels. Its one raster has no file, and stands for them."""

    def __init__(self, tiles: Tiles, south: int, overlap_rows: int) -> None:
        best = tiles.products[0]
        self.tiles = tiles
        self._across, self._down = best.columns(south), best.rows
        # Tiles share no edge, so a belt takes in the first row of the next.
        top, bottom = (90 - south - _BELT_DEG) * best.rows - overlap_rows, (90 - south) * best.rows + 1 + overlap_rows
        rows = range(max(top, 0), min(bottom, 180 * best.rows))
        # A coarse cell that straddles the edge is pooled whole.
        self._rows = range(max(top - overlap_rows, 0), min(bottom + overlap_rows, 180 * best.rows))
        wide, tall = 1 / self._across, 1 / self._down
        transform = Affine(wide, 0, -180 - wide / 2, 0, -tall, 90 + tall / 2)
        grid = (pyproj.CRS("EPSG:4326").to_wkt(), transform, 360 * self._across, len(rows))
        super().__init__(Raster(f"{best.prefix} ({best.title})", "", (), *grid, 1.0, 0.0, True))
        self._origins = [(0, rows.start)]
        self.boxes_deg = np.array([[-180.0, 90 - rows.stop * tall, 180.0, 90 - rows.start * tall]])

    def _rows_within(self, row: int, height: int) -> range:
        return range(max(row, self._rows.start), min(row + height, self._rows.stop))

    def read(self, reader: WindowReader, col: int, row: int, width: int, height: int) -> tuple[Array, list[Raster]]:
        window = np.full((height, width), np.nan, dtype=np.float32)
        if not (rows := self._rows_within(row, height)):
            return window, []
        used = list(self.rasters)
        cols = range(col, col + width)
        heights_m = _mosaic(self.tiles, reader, self._across, self._down, cols, rows, used)
        window[rows.start - row : rows.stop - row] = heights_m
        return window, used

    def corners_under(self, seen_as: Lattice, lons: Array, lats: Array) -> Iterable[Corner]:
        """The tiles under the chunks that hold these positions. `seen_as` is this lattice, or it coarsened."""
        in_belt = (lats >= self.boxes_deg[0, 1]) & (lats <= self.boxes_deg[0, 3])
        across, down = round(seen_as.transform.a * self._across), round(-seen_as.transform.e * self._down)
        chunks = np.hstack(seen_as.pixels(lons[in_belt, None], lats[in_belt, None])) // CHUNK * CHUNK
        for col, row in set(map(tuple, chunks.astype(int).tolist())):
            if rows := self._rows_within(row * down, (CHUNK + 1) * down):
                yield from _corners(self._across, self._down, range(col * across, (col + CHUNK + 1) * across), rows)


def belts_of(tiles: Tiles, resolution_m: float | None) -> list[Belt]:
    """Belts that are to be coarsened overlap by two coarse cells, so that no seam opens between them."""
    cell_m = 111_000 / tiles.products[0].rows
    overlap_rows = 2 * math.ceil(resolution_m / cell_m) if resolution_m and resolution_m > cell_m else 0
    return [Belt(tiles, south, overlap_rows) for south in range(-90, 90, _BELT_DEG)]
